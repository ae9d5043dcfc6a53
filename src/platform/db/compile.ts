import type { SQL } from 'drizzle-orm'
import { SQLiteAsyncDialect } from 'drizzle-orm/sqlite-core'
import { MAX_D1_PARAMETERS } from '../limits'

const dialect = new SQLiteAsyncDialect()

/** D1 binds 100 parameters. Where a statement has more, all but the longest travel in one, as a JSON array. */
export function compile(statement: SQL): { sql: string; params: unknown[] } {
  const query = dialect.sqlToQuery(statement)
  if (query.params.length <= MAX_D1_PARAMETERS) return query
  const byLength = [...new Set(query.params)].sort((a, b) => String(b).length - String(a).length)
  const [own, packed] = [byLength.slice(0, MAX_D1_PARAMETERS - 1), byLength.slice(MAX_D1_PARAMETERS - 1)]
  const placeOf = (value: unknown): string =>
    own.includes(value) ? `?${own.indexOf(value) + 1}` : `(?${MAX_D1_PARAMETERS} ->> ${packed.indexOf(value)})`
  // Text is always bound, so each question mark is a parameter.
  let position = 0
  return {
    sql: query.sql.replaceAll('?', () => placeOf(query.params[position++])),
    params: packed.length > 0 ? [...own, JSON.stringify(packed)] : own,
  }
}
