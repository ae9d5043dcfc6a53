import { globSync } from 'node:fs'
import { join } from 'node:path'
import { convertV4MiniflareOptions, Miniflare } from 'miniflare'
import { unstable_getMiniflareWorkerOptions } from 'wrangler'
import { runWrangler } from '../cli/wrangler.ts'

// Left alone, workerd has gigabytes of heap and collects garbage lazily. With a cap it dies where a Worker
// does not fit. 96 MB leaves the rest of Cloudflare's 128 to array buffers.
process.env.MINIFLARE_WORKERD_V8_FLAGS = '--max-heap-size=96'

export type Served = { url: string; inspectorUrl: string; stop: () => Promise<void> }

export type ServeOptions = { databases?: string[]; variables?: Record<string, string>; onLog?: (line: string) => void }

/**
 * Serves the bundle that `wrangler deploy` would upload, in workerd, on migrated local storage.
 * `wrangler dev` would put a proxy and a debugger in the way, which add about 4 ms to every request.
 */
export async function serveWorker(config: string, dataPath: string, options: ServeOptions = {}): Promise<Served> {
  const bundle = join(dataPath, 'bundle')
  await runWrangler(['deploy', '--dry-run', '--config', config, '--outdir', bundle])
  for (const binding of options.databases ?? ['DB']) {
    await runWrangler(['d1', 'migrations', 'apply', binding, '--config', config, '--local', '--persist-to', dataPath])
  }
  const { modulesRules: _, ...worker } = unstable_getMiniflareWorkerOptions(config).workerOptions
  const miniflare = new Miniflare(
    convertV4MiniflareOptions({
      ...worker,
      name: 'worker',
      modulesRoot: bundle,
      modules: [
        { type: 'ESModule', path: join(bundle, 'index.js') },
        ...globSync(join(bundle, '*.txt')).map((path) => ({ type: 'Text' as const, path })),
      ],
      bindings: options.variables,
      resourcePersistencePath: join(dataPath, 'v3'),
      handleStructuredLogs: ({ level, message }) =>
        level === 'error' ? console.error(message) : options.onLog?.(message),
      cf: false,
      inspectorPort: 0,
    }),
  )
  const { origin } = await miniflare.ready
  const inspectorUrl = new URL('/core:user:worker', await miniflare.getInspectorURL()).href
  return { url: origin, inspectorUrl, stop: () => miniflare.dispose() }
}
