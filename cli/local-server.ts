import { type ChildProcess, fork } from 'node:child_process'
import { once } from 'node:events'
import { constants } from 'node:os'
import { extname } from 'node:path'
import { prepareWorker } from './bundle.ts'
import { type Config, writeConfig } from './config.ts'
import { CommandError } from './errors.ts'
import { listen } from './listener.ts'
import { nodeForWrangler } from './new-node.ts'
import type { LogEntry } from './workerd.ts'
import type { Order, Report } from './workerd-process.ts'
import { ROOT } from './wrangler.ts'

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const

export type LocalServerOptions = {
  /** 0 takes any free port. */
  port: number
  dataPath: string
  config: Config
  variables: Record<string, string>
  onLog: (entry: LogEntry) => void
}

export type LocalServer = {
  url: string
  /** Resolves once it has been stopped, and rejects if it has ended by itself. */
  ended: Promise<void>
  stop: () => void
}

/** Builds the Worker, migrates the local databases, and serves it. */
export async function startLocalServer(options: LocalServerOptions): Promise<LocalServer> {
  const { dataPath, config, variables, onLog } = options
  let announce = (_: number): void => {}
  let workerPort = new Promise<number>((resolve) => {
    announce = resolve
  })
  const { url, close } = await listen(options.port, () => workerPort)
  const child = forkWorkerd()
  let isStopped = false
  const stop = (): void => {
    isStopped = true
    child.kill()
  }
  const ended = once(child, 'exit').then(([code, signal]) => {
    close()
    // Ctrl-C reaches both processes, in either order.
    const isSignalled = SIGNALS.some((each) => signal === each || code === 128 + constants.signals[each])
    if (!isStopped && !isSignalled) throw new CommandError('The local runtime has stopped unexpectedly.')
  })
  child.on('message', (report: Report) => {
    if ('log' in report) return onLog(report.log)
    announce(report.port)
    workerPort = Promise.resolve(report.port)
  })

  const begin = async (): Promise<number> => {
    const databases = config.d1_databases.map(({ binding }) => binding)
    const worker = await prepareWorker(writeConfig(dataPath, config), dataPath, databases)
    // Secrets go in a message, because anyone on the machine can read a command line.
    child.send({ worker, variables } satisfies Order, () => {})
    return workerPort
  }
  try {
    if (!(await Promise.race([begin(), ended]))) throw new CommandError('Tagbook was stopped before it was ready.')
  } catch (error) {
    stop()
    throw error
  }
  for (const signal of SIGNALS) process.on(signal, stop)
  return { url, ended, stop }
}

function forkWorkerd(): ChildProcess {
  // It lies beside this file, in a clone's source as in the package's build.
  return fork(new URL(`workerd-process${extname(import.meta.url)}`, import.meta.url), {
    execPath: nodeForWrangler(ROOT),
    execArgv: ['--no-warnings'],
    env: { ...process.env, WRANGLER_WRITE_LOGS: 'false', CLOUDFLARE_LOAD_DEV_VARS_FROM_DOT_ENV: 'false' },
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  })
}
