// The process that keeps workerd for `tagbook start`. It is one of its own because it may need a newer Node, and
// so that workerd is ended even when the command is killed.
import { once } from 'node:events'
import type { LocalWorker } from './bundle.ts'
import { type LogEntry, runInWorkerd } from './workerd.ts'

export type Order = { worker: LocalWorker; variables: Record<string, string> }

/** `port` is sent whenever workerd has started. */
export type Report = { log: LogEntry } | { port: number }

const CRON_MS = 60_000

const report = (message: Report): unknown => process.send?.(message, undefined, undefined, () => {})

// Miniflare ends workerd as this process exits.
process.on('disconnect', () => process.exit())

const [{ worker, variables }] = (await once(process, 'message')) as [Order]
const miniflare = runInWorkerd(worker, { variables, onLog: (log) => report({ log }), onRestart: () => void begin() })
let timer: NodeJS.Timeout | undefined

/** Miniflare fires no cron trigger. The first run restarts the jobs that the last workerd left unfinished. */
async function begin(): Promise<void> {
  const { port } = await miniflare.ready
  const { scheduled } = await miniflare.getWorker()
  // The Worker logs its own failures. A run is not waited for, as it may go on with a long move.
  const fire = (cron: string): void => void scheduled({ cron }).catch(() => {})
  fire('@reboot')
  clearInterval(timer)
  timer = setInterval(fire, CRON_MS, '* * * * *')
  report({ port: Number(port) })
}

await begin()
