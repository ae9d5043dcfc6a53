// Makes Wrangler's configuration from wrangler.toml, for a folder of its own.
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { parse } from 'smol-toml'
import { ROOT } from './wrangler.ts'

export const MAX_DATABASES = 100

export type D1Config = { binding: string; database_name: string; database_id?: string; migrations_dir: string }

type Route = string | { pattern: string; custom_domain?: boolean }

export type Config = {
  name: string
  account_id?: string
  workers_dev?: boolean
  route?: Route
  routes?: Route[]
  kv_namespaces?: { binding: string; id?: string }[]
  d1_databases: D1Config[]
  r2_buckets?: { binding: string; bucket_name?: string }[]
  workflows?: { name: string }[]
  [setting: string]: unknown
}

export type Shape = { name?: string | undefined; databases: number; isCoreOnly?: boolean | undefined }

export function configFor({ name: given, databases, isCoreOnly }: Shape): Config {
  // wrangler.toml is ours, or a user's edit of it that Wrangler checks.
  const {
    build: _,
    r2_buckets,
    workflows,
    ...base
  } = parse(readFileSync(join(ROOT, 'wrangler.toml'), 'utf8')) as Config
  const name = given ?? base.name
  const renamed = (resource: string): string => resource.replace(new RegExp(`^${base.name}`), name)
  const listed = base.d1_databases.map((database) => ({ ...database, database_name: renamed(database.database_name) }))
  const added = Array.from({ length: databases - 1 }, (_, i) => ({
    binding: `DB_${i + 1}`,
    database_name: `${name}-db-${i + 1}`,
  }))
  const all = [...listed, ...added.filter(({ binding }) => !listed.some((each) => each.binding === binding))]
  // A clone runs its source, and an installed package its build.
  const source = join(ROOT, 'src/index.ts')
  return {
    ...base,
    name,
    ...(existsSync(source)
      ? { main: source, build: { command: 'node scripts/assets.js', cwd: ROOT, watch_dir: join(ROOT, 'src') } }
      : { main: join(ROOT, 'dist/worker.js') }),
    d1_databases: all.map((database) => ({ ...database, migrations_dir: join(ROOT, 'migrations') })),
    ...(!isCoreOnly && {
      r2_buckets,
      workflows: workflows?.map((workflow) => ({ ...workflow, name: renamed(workflow.name) })),
    }),
  }
}

/** Returns the file's path. */
export function writeConfig(folder: string, config: Config): string {
  const path = join(folder, 'wrangler.json')
  writeFileSync(path, `${JSON.stringify(config, null, 2)}\n`)
  return path
}
