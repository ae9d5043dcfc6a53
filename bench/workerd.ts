import { prepareWorker } from '../cli/bundle.ts'
import { runInWorkerd } from '../cli/workerd.ts'

// Left alone, workerd has gigabytes of heap and collects garbage lazily. With a cap it dies where a Worker
// does not fit. 96 MB leaves the rest of Cloudflare's 128 to array buffers.
process.env.MINIFLARE_WORKERD_V8_FLAGS = '--max-heap-size=96'

export type Served = { url: string; inspectorUrl: string; stop: () => Promise<void> }

export type ServeOptions = { databases?: string[]; variables?: Record<string, string>; onLog?: (line: string) => void }

/** Serves a Worker as `npm start` does, but at workerd's own port, so that nothing else is measured. */
export async function serveWorker(config: string, dataPath: string, options: ServeOptions = {}): Promise<Served> {
  const miniflare = runInWorkerd(await prepareWorker(config, dataPath, options.databases ?? ['DB']), {
    variables: options.variables,
    onLog: ({ level, message }) => (level === 'error' ? console.error(message) : options.onLog?.(message)),
    hasInspector: true,
  })
  const { origin } = await miniflare.ready
  const inspectorUrl = new URL('/core:user:worker', await miniflare.getInspectorURL()).href
  return { url: origin, inspectorUrl, stop: () => miniflare.dispose() }
}
