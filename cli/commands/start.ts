import { join, resolve } from 'node:path'
import { createClient, unwrap } from '#client'
import { command, print, userPath, wholeNumber } from '../command.ts'
import { configFor, MAX_DATABASES } from '../config.ts'
import { DataFolder } from '../data-folder.ts'
import { createDemo } from '../demo.ts'
import { type DevServer, startDevServer } from '../dev-server.ts'
import { firstWorkspaceKey } from '../first-workspace.ts'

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

docs/running.md lists the others.`,
  async run(flags) {
    const port = wholeNumber('port', flags.port ?? '8787', 0, 65535)
    const wanted = wholeNumber('databases', flags.databases ?? '1', 1, MAX_DATABASES)
    const data = new DataFolder(flags.data ? userPath(flags.data) : resolve('.data'))
    const databases = Math.max(wanted, Number(data.read('databases') ?? 1))
    data.write('databases', String(databases))
    const { ADMIN_TOKEN } = process.env
    const settings = Object.fromEntries(SETTINGS.map((name) => [name, process.env[name]]))
    const adminToken = ADMIN_TOKEN || data.secret('admin-token')
    const variables = data.writeVariables({
      ADMIN_TOKEN: adminToken,
      SECRET_KEY: process.env.SECRET_KEY || data.secret('secret-key'),
      ...settings,
    })

    const server = await startDevServer({
      port,
      dataPath: data.path,
      config: configFor({ databases }),
      logTo: flags.json ? process.stderr : process.stdout,
      args: ['--env-file', variables],
    })
    const { url } = server
    runCronTrigger(url)
    const first = await firstWorkspaceKey(url, adminToken, data)
    const sign_in_url = await signInUrl(url, adminToken, flags.demo ? await demoId(url, adminToken, data) : undefined)
    const text = `
Tagbook is running at ${url}

  Sign in       ${sign_in_url}
  Reference     ${url}/api/docs
  Data          ${data.path}
  Admin token   ${ADMIN_TOKEN ? 'from ADMIN_TOKEN' : `in ${join(data.path, 'admin-token')}`}
${'key' in first ? invitation(url, first.key) : `\n${first.problem}`}
`
    print({ json: { url, sign_in_url, data: data.path, ...first }, text }, flags.json === true)
    if (process.env.npm_lifecycle_event) stopWithParent(server)
    return { exitCode: await server.ended }
  },
})

async function demoId(url: string, adminToken: string, data: DataFolder): Promise<string> {
  const id = data.read('demo') ?? (await createDemo(url, adminToken))
  data.write('demo', id)
  return id
}

/** By the operator's own route, as for a deployed Worker. */
async function signInUrl(url: string, key: string, workspaceId: string | undefined): Promise<string> {
  const request = createClient({ url, key, retries: 0 }).api['sign-in-links'].$post({
    json: { email: LOCAL_USER, role: 'admin' },
  })
  return unwrap(request).then(
    (link) => link.url + (workspaceId ? `?next=/w/${workspaceId}` : ''),
    (error: Error) => `none. ${error.message}`,
  )
}

/** `wrangler dev` fires no cron trigger. The first run restarts the jobs that the last process left unfinished. */
function runCronTrigger(url: string): void {
  const fire = (cron: string): Promise<unknown> =>
    fetch(`${url}/cdn-cgi/local/scheduled?${new URLSearchParams({ cron })}`).then(
      (response) => response.text(),
      () => {},
    )
  // It is not waited for, as it may go on with a long move.
  void fire('@reboot')
  setInterval(fire, 60_000, '* * * * *').unref()
}

/** npm passes a signal on only to the shell between it and this process, which then dies alone. */
function stopWithParent(server: DevServer): void {
  setInterval(() => process.ppid !== PARENT && server.stop(), 250).unref()
}

function invitation(url: string, key: string): string {
  return `  Key           ${key}

Try it:

  curl -H "Authorization: Bearer ${key}" ${url}/api/contacts`
}
