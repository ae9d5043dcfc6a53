import { join, resolve } from 'node:path'
import { parseArgs } from 'node:util'
import { DataFolder } from './data-folder.ts'
import { type DevServer, startDevServer } from './dev-server.ts'
import { CommandError } from './errors.ts'
import { firstWorkspaceKey } from './first-workspace.ts'

const PARENT = process.ppid

const SETTINGS = [
  'CORS_ORIGINS',
  'RATE_LIMIT',
  'IMPORT_ANTHROPIC_KEY',
  'IMPORT_ANTHROPIC_MODEL',
  'IMPORT_ANTHROPIC_URL',
]

const USAGE = `Usage: npm start -- [--port 8787] [--data DIR]

Runs Tagbook on 127.0.0.1, with all its state in DIR (by default .data).

Environment:
  ADMIN_TOKEN    the operator's token, of 32 characters or more; else one is made and kept in DIR
  CORS_ORIGINS   origins whose pages may call the API, separated by commas
  RATE_LIMIT     "off" turns the rate limits off

docs/running.md lists the others.`

function readFlags(): { port: string; data?: string; help?: boolean } {
  try {
    return parseArgs({
      options: { port: { type: 'string', default: '8787' }, data: { type: 'string' }, help: { type: 'boolean' } },
    }).values
  } catch (error) {
    throw new CommandError(`${error instanceof Error ? error.message : error}\n\n${USAGE}`)
  }
}

async function start(): Promise<number> {
  const flags = readFlags()
  if (flags.help) {
    console.log(USAGE)
    return 0
  }
  if (!/^\d+$/.test(flags.port) || Number(flags.port) > 65535) {
    throw new CommandError(`--port takes a number up to 65535, not "${flags.port}".`)
  }
  // npm runs scripts in the project's folder, and keeps the user's own in INIT_CWD.
  const data = new DataFolder(flags.data ? resolve(process.env.INIT_CWD ?? '.', flags.data) : resolve('.data'))
  const { ADMIN_TOKEN } = process.env
  const settings = Object.fromEntries(SETTINGS.map((name) => [name, process.env[name]]))
  const adminToken = ADMIN_TOKEN || data.adminToken()
  const variables = data.writeVariables({ ADMIN_TOKEN: adminToken, ...settings })

  const server = await startDevServer({
    port: Number(flags.port),
    dataPath: data.path,
    args: ['--env-file', variables],
  })
  await runCronTrigger(server.url)
  const first = await firstWorkspaceKey(server.url, adminToken, data)
  console.log(`
Tagbook is running at ${server.url}

  Reference     ${server.url}/api/docs
  Data          ${data.path}
  Admin token   ${ADMIN_TOKEN ? 'from ADMIN_TOKEN' : `in ${join(data.path, 'admin-token')}`}
${'key' in first ? invitation(server.url, first.key) : `\n${first.problem}`}
`)
  if (process.env.npm_lifecycle_event) stopWithParent(server)
  return server.ended
}

/** `wrangler dev` fires no cron trigger. The first run restarts the jobs that the last process left unfinished. */
async function runCronTrigger(url: string): Promise<void> {
  const fire = (cron: string): Promise<unknown> =>
    fetch(`${url}/cdn-cgi/local/scheduled?${new URLSearchParams({ cron })}`).then(
      (response) => response.text(),
      () => {},
    )
  await fire('@reboot')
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

process.exitCode = await start().catch((error: unknown) => {
  console.error(error instanceof CommandError ? error.message : error)
  process.exit(1)
})
