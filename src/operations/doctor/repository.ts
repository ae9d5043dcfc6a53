import { type SQL, sql } from 'drizzle-orm'
import type { Database } from '../../platform/db/database'
import { UniqueViolation } from '../../platform/db/failures'
import { failIf, only } from '../../platform/db/sql'

export async function recordCronRun(directory: Database): Promise<void> {
  await directory.write([sql`INSERT OR REPLACE INTO cron_runs (id, started_at) VALUES (1, ${Date.now()})`])
}

export async function findCronTimes(directory: Database): Promise<{ ranAt: number | undefined; migratedAt: number }> {
  const [[run], migrations] = await directory.batch([
    sql<{ started_at: number }>`SELECT started_at FROM cron_runs`,
    sql<{ at: string }>`SELECT max(applied_at) AS at FROM d1_migrations`,
  ])
  // SQLite's CURRENT_TIMESTAMP is in UTC, and does not say so.
  return { ranAt: run?.started_at, migratedAt: Date.parse(`${only(migrations).at.replace(' ', 'T')}Z`) }
}

export async function findDatabasesInUse(directory: Database): Promise<string[]> {
  const rows = await directory.all(sql<{ database: string }>`SELECT DISTINCT "database" FROM workspaces ORDER BY 1`)
  return rows.map(({ database }) => database)
}

/** The conditions are the code's own, never a caller's. */
export async function evaluate(db: Database, conditions: string[]): Promise<boolean[]> {
  const results = await db.batch(conditions.map((text) => sql<{ holds: unknown }>`SELECT ${sql.raw(text)} AS holds`))
  return results.map(([row]) => row?.holds === 1)
}

class Undone extends Error {
  constructor(readonly lacking?: string) {
    super(lacking)
  }
}

/**
 * Uses the search index as writes and searches do, in a batch that a guard then undoes. Names the first thing that
 * did not work. Books are numbered from 1, so the rowid belongs to none.
 */
export async function findSearchFault(db: Database): Promise<string | undefined> {
  const index = (words: string): SQL =>
    sql`INSERT OR REPLACE INTO contact_search (rowid, words, phone) VALUES (1, ${words}, '123')`
  const command = (name: string, value: number): SQL =>
    sql`INSERT INTO contact_search (contact_search, rank) VALUES (${name}, CAST(${value} AS INTEGER))`
  const finds = (query: string): SQL =>
    sql`EXISTS (SELECT 1 FROM contact_search WHERE contact_search MATCH ${query} AND rowid = 1)`
  const need = (feature: string, holds: SQL) => failIf(sql`NOT (${holds})`, () => new Undone(feature))
  const isSized = sql`EXISTS (SELECT 1 FROM contact_search_docsize WHERE id = 1 AND sz = x'0201')`
  try {
    await db.write([
      index('a＠é doctor'),
      need("FTS5's ascii tokenizer", sql`${finds('"a＠é"')} AND NOT ${finds('"a＠e"')}`),
      need("FTS5's phrases and column filters", finds('"a＠é doctor" AND phone:"123"')),
      need("FTS5's table of sizes", isSized),
      command('automerge', 0),
      sql`DELETE FROM contact_search WHERE rowid = 1`,
      command('merge', 1),
      need("FTS5's contentless_delete", sql`NOT ${finds('"doctor"')}`),
      index('doctor doctor'),
      failIf(sql`true`, () => new Undone()),
    ])
  } catch (error) {
    if (!(error instanceof Undone)) throw error
    if (error.lacking) return error.lacking
  }
  return (await db.first(sql`SELECT 1 WHERE ${isSized}`)) ? 'undoing a batch that fails' : undefined
}

/** Duplicates are told from other failures by D1's message alone. */
export function reportsDuplicates(db: Database): Promise<boolean> {
  const duplicate = sql`INSERT INTO d1_migrations SELECT * FROM d1_migrations LIMIT 1 RETURNING id`
  return db.write([duplicate]).then(
    () => false,
    (error: unknown) => error instanceof UniqueViolation || Promise.reject(error),
  )
}
