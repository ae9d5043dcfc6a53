import { once } from 'node:events'
import { type AddressInfo, createServer } from 'node:net'
import { createInterface } from 'node:readline'
import { setTimeout as sleep } from 'node:timers/promises'
import { stripVTControlCharacters } from 'node:util'
import { type Config, writeConfig } from './config.ts'
import { CommandError } from './errors.ts'
import { runWrangler, spawnWrangler } from './wrangler.ts'

const HOST = '127.0.0.1'
const START_TIMEOUT_MS = 120_000
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const

// Wrangler logs each request's path, and the URL of one that its proxy drops. Either can hold a link's secret.
const REQUEST_LINE = /^\[wrangler:info\] [A-Z]+ \//
const DROPPED_URL = /(?<=ProxyWorker.*: [A-Z]+ )http\S+/g

export type DevServerOptions = {
  /** 0 takes any free port. */
  port: number
  dataPath: string
  config: Config
  /** Where the Worker's log goes. */
  logTo: NodeJS.WritableStream
  /** More arguments for `wrangler dev`. */
  args: string[]
}

export type DevServer = {
  url: string
  /** Resolves, with the exit code, once Wrangler has ended. */
  ended: Promise<number>
  stop: () => Promise<number>
}

/** Migrates the local databases, runs `wrangler dev` on them, and waits until `/health` answers. */
export async function startDevServer(options: DevServerOptions): Promise<DevServer> {
  const { dataPath, config, args } = options
  const port = await freePort(options.port)
  const shared = ['--config', writeConfig(dataPath, config), '--local', '--persist-to', dataPath]
  for (const { binding } of config.d1_databases) {
    await runWrangler(['d1', 'migrations', 'apply', binding, ...shared], { cwd: dataPath })
  }

  const address = ['--ip', HOST, '--port', String(port), '--inspector-port', '0']
  const wrangler = spawnWrangler(
    ['dev', ...shared, ...address, '--show-interactive-dev-session=false', ...args],
    ['ignore', 'pipe', 'pipe'],
    dataPath,
  )
  if (wrangler.stdout) {
    createInterface(wrangler.stdout).on('line', (line) => {
      if (!REQUEST_LINE.test(stripVTControlCharacters(line))) options.logTo.write(`${line}\n`)
    })
  }
  wrangler.stderr?.setEncoding('utf8').on('data', (text: string) => {
    // Wrangler warns that it fires no cron trigger, which `npm start` does for it.
    if (!text.includes('Scheduled Workers are not')) process.stderr.write(text.replace(DROPPED_URL, 'request'))
  })
  let stopping = false
  const ended = once(wrangler, 'exit').then(([code]) => (stopping ? 0 : (code ?? 1)))
  const stop = (): Promise<number> => {
    stopping = true
    wrangler.kill()
    return ended
  }
  for (const signal of SIGNALS) process.on(signal, stop)
  process.on('exit', stop)

  const url = `http://${HOST}:${port}`
  const deadline = Date.now() + START_TIMEOUT_MS
  while (!(await isHealthy(url))) {
    const hasEnded = await Promise.race([ended.then(() => true), sleep(100, false)])
    if (hasEnded || Date.now() > deadline) {
      await stop()
      throw new CommandError('`wrangler dev` stopped before Tagbook was ready.')
    }
  }
  return { url, ended, stop }
}

export async function freePort(wanted: number): Promise<number> {
  const server = createServer().listen(wanted, HOST)
  await once(server, 'listening').catch(() => {
    throw new CommandError(`Port ${wanted} is in use or not allowed. Choose another with --port.`)
  })
  // A TCP server's address is never a string.
  const { port } = server.address() as AddressInfo
  await once(server.close(), 'close')
  return port
}

async function isHealthy(url: string): Promise<boolean> {
  const response = await fetch(`${url}/health`, { signal: AbortSignal.timeout(2000) }).catch(() => undefined)
  await response?.body?.cancel()
  return response?.ok ?? false
}
