import { globSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { prepareWorker } from '../cli/bundle.ts'
import { runInWorkerd } from '../cli/workerd.ts'

// Left alone, workerd has gigabytes of heap and collects garbage lazily. With a cap it dies where a Worker
// does not fit. 96 MB leaves the rest of Cloudflare's 128 to array buffers.
process.env.MINIFLARE_WORKERD_V8_FLAGS = '--max-heap-size=96'

export type Served = {
  url: string
  inspectorUrl: string
  dataPath: string
  stop: () => Promise<void>
  /** Runs the same bundle in a new process, at a new address, on whatever `dataPath` then names. */
  restart: (whileStopped?: () => void) => Promise<void>
}

export type ServeOptions = { databases?: string[]; variables?: Record<string, string>; onLog?: (line: string) => void }

/** Serves a Worker as `npm start` does, but at workerd's own port, so that nothing else is measured. */
export async function serveWorker(config: string, dataPath: string, options: ServeOptions = {}): Promise<Served> {
  const worker = await prepareWorker(config, dataPath, options.databases ?? ['DB'])
  const start = async (dataPath: string): Promise<Omit<Served, 'restart'>> => {
    const miniflare = runInWorkerd(
      { ...worker, dataPath },
      {
        variables: options.variables,
        onLog: ({ level, message }) => (level === 'error' ? console.error(message) : options.onLog?.(message)),
        hasInspector: true,
      },
    )
    const { origin } = await miniflare.ready
    const inspectorUrl = new URL('/core:user:worker', await miniflare.getInspectorURL()).href
    return { url: origin, inspectorUrl, dataPath, stop: () => miniflare.dispose() }
  }
  const served: Served = {
    ...(await start(dataPath)),
    async restart(whileStopped) {
      await served.stop()
      whileStopped?.()
      Object.assign(served, await start(served.dataPath))
    },
  }
  return served
}

/** The SQLite file of the largest D1 database. */
export function databaseFile({ dataPath }: Served): string {
  const files = globSync(join(dataPath, 'v3/d1/*/*.sqlite')).filter((path) => !path.endsWith('metadata.sqlite'))
  return files.reduce((largest, file) => (statSync(file).size > statSync(largest).size ? file : largest))
}
