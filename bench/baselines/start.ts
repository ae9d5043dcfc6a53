import { execFileSync, fork } from 'node:child_process'
import { once } from 'node:events'
import { chmodSync, globSync, mkdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { Api } from '../api.ts'
import { progress } from '../report.ts'
import { serveWorker } from '../workerd.ts'

export type Baseline = {
  api: Api
  /** What an operator would do after a large load. */
  settle: () => void
  stop: () => unknown
}

const here = (path: string): string => join(import.meta.dirname, path)

export async function startPlainD1(folder: string): Promise<Baseline> {
  const { url, stop } = await serveWorker(here('d1/wrangler.toml'), join(folder, 'plain'))
  return { api: new Api('plain D1', url, 'large'), settle: () => {}, stop }
}

/** A cluster of its own, reached by a socket in `folder`, with a plain and a tuned database. */
export async function startPostgres(folder: string): Promise<Baseline[]> {
  const binaries = globSync('/usr/lib/postgresql/*/bin').at(-1)
  if (!binaries) {
    progress('Skipping PostgreSQL: install the Debian package `postgresql` to compare with it.')
    return []
  }
  const home = join(folder, 'postgres')
  mkdirSync(home)
  // Postgres refuses to run as root.
  const asUser = process.getuid?.() === 0 ? ['runuser', '-u', 'postgres', '--'] : ['env']
  if (asUser.length > 1) {
    chmodSync(folder, 0o711)
    execFileSync('chown', ['postgres', home])
  }
  const run = (command: string, args: string[], input = ''): void => {
    const [program = '', ...prefix] = asUser
    execFileSync(program, [...prefix, join(binaries, command), ...args], {
      cwd: home,
      input,
      stdio: ['pipe', 'ignore', 'inherit'],
    })
  }
  const psql = (database: string, input: string): void =>
    run('psql', ['-h', home, '-U', 'postgres', '-v', 'ON_ERROR_STOP=1', database], input)
  const settings = `-k ${home} -c listen_addresses= -c shared_buffers=2GB -c max_wal_size=8GB`
  run('initdb', ['-D', 'data', '-U', 'postgres', '--auth=trust', '--locale=C.UTF-8'])
  run('pg_ctl', ['-D', 'data', '-l', 'log', '-o', settings, 'start'])
  process.prependListener('exit', () => run('pg_ctl', ['-D', 'data', '-m', 'immediate', 'stop']))

  const schema = readFileSync(here('d1/migrations/0001_plain.sql'), 'utf8')
  const withIds = (type: string): string => schema.replace(/\b(id|contact_id|tag_id) TEXT/g, `$1 ${type}`)
  const schemas = { plain: withIds('uuid'), tuned: withIds('integer') + readFileSync(here('tuning.sql'), 'utf8') }
  const baselines = []
  for (const [database, statements] of Object.entries(schemas)) {
    psql('postgres', `CREATE DATABASE ${database}`)
    psql(database, statements)
    const server = fork(here('postgres-server.ts'), [home, database])
    process.prependListener('exit', () => server.kill())
    const [port] = await once(server, 'message')
    const api = new Api(`${database} Postgres`, `http://127.0.0.1:${port}`, 'large')
    baselines.push({ api, settle: () => psql(database, 'VACUUM ANALYZE; CHECKPOINT'), stop: () => server.kill() })
  }
  return baselines
}
