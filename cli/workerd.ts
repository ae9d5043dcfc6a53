// Miniflare and Wrangler need Node 22, so the command imports this file only in workerd-process.ts.
import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { convertV4MiniflareOptions, Miniflare } from 'miniflare'
import { unstable_getMiniflareWorkerOptions } from 'wrangler'
import type { LocalWorker } from './bundle.ts'

export type LogEntry = { level: string; message: string }

export type WorkerdOptions = {
  variables?: Record<string, string> | undefined
  onLog: (entry: LogEntry) => void
  /** Miniflare starts workerd again after a crash. */
  onRestart?: () => void
  hasInspector?: boolean
}

/** Runs a bundle in workerd, on a free port, with the storage that `wrangler dev --persist-to` would use. */
export function runInWorkerd({ config, bundle, dataPath }: LocalWorker, options: WorkerdOptions): Miniflare {
  const { modulesRules: _, ...worker } = unstable_getMiniflareWorkerOptions(config).workerOptions
  const modules = <Type>(type: Type, ending: string): { type: Type; path: string }[] =>
    readdirSync(bundle).flatMap((name) => (name.endsWith(ending) ? { type, path: join(bundle, name) } : []))
  return new Miniflare(
    convertV4MiniflareOptions({
      ...worker,
      name: 'worker',
      modulesRoot: bundle,
      modules: [
        ...modules('ESModule' as const, '.js'),
        ...modules('Text' as const, '.txt'),
        ...modules('CompiledWasm' as const, '.wasm'),
      ],
      bindings: Object.assign({}, worker.bindings, options.variables),
      resourcePersistencePath: join(dataPath, 'v3'),
      handleStructuredLogs: options.onLog,
      unsafeHandleRuntimeRestart: options.onRestart,
      host: '127.0.0.1',
      port: 0,
      cf: false,
      inspectorPort: options.hasInspector ? 0 : undefined,
    }),
  )
}
