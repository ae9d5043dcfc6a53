import { mkdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { runWrangler } from './wrangler.ts'

/** A Worker that is ready to run: its configuration's file, its bundle's folder, and where it keeps its data. */
export type LocalWorker = { config: string; bundle: string; dataPath: string }

/** Builds the bundle that `wrangler deploy` would upload, and migrates the local databases. */
export async function prepareWorker(config: string, dataPath: string, databases: string[]): Promise<LocalWorker> {
  const bundle = join(dataPath, '.wrangler/bundle')
  const wrangler = (...args: string[]): Promise<string> => runWrangler([...args, '--config', config], { cwd: dataPath })
  const migrate = async (): Promise<void> => {
    for (const binding of databases)
      await wrangler('d1', 'migrations', 'apply', binding, '--local', '--persist-to', dataPath)
  }
  rmSync(bundle, { recursive: true, force: true })
  mkdirSync(dataPath, { recursive: true })
  await Promise.all([wrangler('deploy', '--dry-run', '--outdir', bundle), migrate()])
  return { config, bundle, dataPath }
}
