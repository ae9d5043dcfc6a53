import { join, resolve } from 'node:path'
import { createClient, unwrap } from '#client'
import { command, type Outcome, print, userPath, wholeNumber } from '../command.ts'
import { configFor, MAX_DATABASES } from '../config.ts'
import { DataFolder } from '../data-folder.ts'
import { createDemo } from '../demo/index.ts'
import { firstWorkspaceKey, type Operator } from '../first-workspace.ts'
import { type LocalServer, startLocalServer } from '../local-server.ts'
import { withStatus } from '../progress.ts'
import { RequestLog } from '../request-log.ts'

const PARENT = process.ppid
const LOCAL_USER = 'admin@tagbook.invalid'

const SETTINGS = [
  'CORS_ORIGINS',
  'PUBLIC_URL',
  'MAIL_PROVIDER',
  'MAIL_API_KEY',
  'MAIL_FROM',
  'GOOGLE_CLIENT_ID',
  'GOOGLE_CLIENT_SECRET',
  'GOOGLE_URL',
  'JWT_ISSUER',
  'JWT_AUDIENCE',
  'JWT_SECRET',
  'JWT_JWKS_URL',
  'JWT_ALGORITHMS',
  'RESEND_URL',
  'MAILERSEND_URL',
  'RATE_LIMIT',
  'D1_CALLS_PER_REQUEST',
  'SCRIPTS',
  'WEBHOOKS_ALLOW_LOOPBACK',
  'IMPORT_ANTHROPIC_KEY',
  'IMPORT_ANTHROPIC_MODEL',
  'IMPORT_ANTHROPIC_URL',
]

export const start = command({
  summary: 'Run Tagbook on 127.0.0.1',
  flags: {
    port: { value: 'PORT', help: 'by default 8787; 0 takes a free one' },
    data: { value: 'DIR', help: 'where all state is kept; by default .data' },
    demo: { help: 'add a workspace of invented contacts, once' },
    databases: { value: 'N', help: 'have at least this many databases from now on: DB, DB_1, ...' },
  },
  more: `Environment:
  ADMIN_TOKEN    the operator's token, of 32 characters or more; else one is made and kept in DIR
  CORS_ORIGINS   origins whose pages may call the API, separated by commas
  RATE_LIMIT     "off" turns the rate limits off
  SCRIPTS        "on" lets admins run scripts

docs/running.md lists the others.`,
  async run(flags) {
    const port = wholeNumber('port', flags.port ?? '8787', 0, 65535)
    const wanted = wholeNumber('databases', flags.databases ?? '1', 1, MAX_DATABASES)
    const data = new DataFolder(flags.data ? userPath(flags.data) : resolve('.data'))
    const databases = Math.max(wanted, Number(data.read('databases') ?? 1))
    data.write('databases', String(databases))
    const { ADMIN_TOKEN } = process.env
    const adminToken = ADMIN_TOKEN || data.secret('admin-token')
    const variables = {
      ...Object.fromEntries(SETTINGS.filter((name) => name in process.env).map((name) => [name, process.env[name]])),
      ADMIN_TOKEN: adminToken,
      SECRET_KEY: process.env.SECRET_KEY || data.secret('secret-key'),
    }
    // The first release left the settings there, secrets included.
    data.remove('worker.env')

    const log = new RequestLog(flags.json ? process.stderr : process.stdout)
    let server: LocalServer | undefined
    try {
      const options = { port, dataPath: data.path, config: configFor({ databases }), variables }
      server = await withStatus('Starting Tagbook...', () =>
        startLocalServer({ ...options, onLog: (entry) => log.add(entry) }),
      )
      stopWhenAlone(server)
      const welcome = setUp({ url: server.url, key: adminToken, fetch: log.fetch }, data, log, flags.demo)
      const outcome = await Promise.race([welcome, server.ended])
      if (outcome) print(outcome, flags.json === true)
      log.release()
      await server.ended
      return {}
    } finally {
      server?.stop()
      log.release()
    }
  },
})

/** Gives the first screen. */
async function setUp(operator: Operator, data: DataFolder, log: RequestLog, hasDemo = false): Promise<Outcome> {
  const { url } = operator
  const first = await firstWorkspaceKey(operator, data)
  if (hasDemo && !data.read('demo')) {
    const id = await withStatus('Inventing contacts...', () => createDemo(operator))
    log.hideJobsOf(id)
    data.write('demo', id)
  }
  const sign_in_url = await signInUrl(operator, hasDemo ? data.read('demo') : undefined)
  const text = `Tagbook is running at ${url}

  Sign in       ${sign_in_url}
  Reference     ${url}/api/docs
  Data          ${data.path}
  Admin token   ${process.env.ADMIN_TOKEN ? 'from ADMIN_TOKEN' : `in ${join(data.path, 'admin-token')}`}
${'key' in first ? invitation(url, first.key) : `\n${first.problem}`}
`
  return { json: { url, sign_in_url, data: data.path, ...first }, text }
}

/** By the operator's own route, as for a deployed Worker. */
async function signInUrl(operator: Operator, workspaceId: string | undefined): Promise<string> {
  const request = createClient({ ...operator, retries: 0 }).api['sign-in-links'].$post({
    json: { email: LOCAL_USER, role: 'admin', can_create_workspaces: true, can_share_fields: true },
  })
  return unwrap(request).then(
    (link) => link.url + (workspaceId ? `?next=/w/${workspaceId}` : ''),
    (error: Error) => `none. ${error.message}`,
  )
}

function stopWhenAlone(server: LocalServer): void {
  process.stdout.on('error', server.stop)
  // npm passes a signal on only to the shell between it and this process, which then dies alone.
  if (process.env.npm_lifecycle_event) setInterval(() => process.ppid !== PARENT && server.stop(), 250).unref()
}

function invitation(url: string, key: string): string {
  return `  Key           ${key}

Try it:

  curl -H "Authorization: Bearer ${key}" ${url}/api/contacts`
}
