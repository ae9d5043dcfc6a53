import { execFileSync } from 'node:child_process'
import { existsSync, globSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { markLoaded, reuse } from '../folders.ts'
import { idOf } from '../query.ts'
import { GIVEN_COLUMNS } from './contacts-file.ts'
import { literal } from './typed-sql.ts'

export type Cluster = {
  /** The folder of its socket. */
  home: string
  /** Makes this database anew, as a copy of one that is loaded from the file only once. */
  prepare: (database: 'plain' | 'tuned', file: string) => void
  stop: () => void
}

const SETTINGS = '-c listen_addresses= -c shared_buffers=2GB -c max_wal_size=8GB -c maintenance_work_mem=1GB'

const read = (path: string): string => readFileSync(join(import.meta.dirname, path), 'utf8')

function loading(database: 'plain' | 'tuned', file: string): string {
  const plainSchema = read('d1/migrations/0001_plain.sql').replace(/\b(id|contact_id|tag_id) TEXT/g, '$1 uuid')
  return `
    \\set prefix ${idOf(0).slice(0, -12)}
    CREATE UNLOGGED TABLE given (${Object.entries(GIVEN_COLUMNS).map((column) => column.join(' '))});
    COPY given FROM ${literal(file)} (FORMAT csv);
    ${database === 'tuned' ? read('tuned.sql') : plainSchema + read('plain.sql')}
    DROP TABLE given;
    VACUUM (FREEZE, ANALYZE);`
}

/** A cluster of its own in `folder`, if PostgreSQL 15 or later is installed. */
export function startCluster(folder: string): Cluster | undefined {
  const binaries = globSync('/usr/lib/postgresql/*/bin').findLast((path) => Number(path.split('/').at(-2)) >= 15)
  if (!binaries) return undefined
  const home = join(folder, 'postgres')
  // Postgres refuses to run as root.
  const [program = '', ...prefix] = process.getuid?.() === 0 ? ['runuser', '-u', 'postgres', '--'] : ['env']
  const run = (command: string, args: string[], input = ''): void => {
    execFileSync(program, [...prefix, join(binaries, command), ...args], {
      cwd: home,
      input,
      stdio: ['pipe', 'ignore', 'inherit'],
    })
  }
  const psql = (database: string, input: string): void =>
    run(
      'psql',
      ['-h', home, '-U', 'postgres', '-v', 'ON_ERROR_STOP=1', database],
      `SET client_min_messages = warning;\n${input}`,
    )
  if (!reuse(home)) {
    if (prefix.length > 0) execFileSync('chown', ['postgres', home])
    run('initdb', ['-D', 'data', '-U', 'postgres', '--auth=trust', '--locale=C.UTF-8'])
    markLoaded(home)
  }
  run('pg_ctl', ['-D', 'data', '-l', 'log', '-o', `-k ${home} ${SETTINGS}`, 'start'])
  const stop = (): void => {
    process.off('exit', stop)
    run('pg_ctl', ['-D', 'data', '-m', 'fast', 'stop'])
  }
  process.prependListener('exit', stop)

  const prepare: Cluster['prepare'] = (database, file) => {
    const [original, script] = [`${database}_loaded`, loading(database, file)]
    const stamp = join(home, `${original}.sql`)
    if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== script) {
      writeFileSync(stamp, '')
      psql('postgres', `DROP DATABASE IF EXISTS ${original}; CREATE DATABASE ${original};`)
      psql(original, script)
      writeFileSync(stamp, script)
    }
    psql(
      'postgres',
      `DROP DATABASE IF EXISTS ${database}; CREATE DATABASE ${database} TEMPLATE ${original} STRATEGY FILE_COPY;`,
    )
    if (database === 'tuned') psql(database, WARM_UP)
  }
  return { home, prepare, stop }
}

/** Reads the tables and indexes into Postgres's own buffers. */
const WARM_UP = `
  CREATE EXTENSION pg_prewarm;
  SELECT pg_prewarm(oid) FROM pg_class WHERE relnamespace = 'public'::regnamespace AND relkind IN ('r', 'i');`
