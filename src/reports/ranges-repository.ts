// Reads a long run of an index in calls of bounded size, since D1 answers no one else during a call.

import type { SQL } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import type { Scope } from '../book/scope'
import { REPORT_ROWS_PER_READ } from './limits'

/** The rows of a table whose `column` is from `first` to `last`. The index is (book, column, contact_key). */
export type Run<Value> = { table: SQL; column: SQL; first: Value; last: Value }

type Edge<Value> = { value: Value; contact_key: number }

/** `select` is given what follows FROM, ending in a WHERE clause. Yields its rows for each range, in the index's order. */
export async function* inRanges<Value extends string | number, Row>(
  scope: Scope,
  { table, column, first, last }: Run<Value>,
  select: (rows: SQL) => SQL<Row>,
): AsyncGenerator<Row[]> {
  const end = { value: last, contact_key: Number.MAX_SAFE_INTEGER }
  // Not cast: with an affinity, SQLite seeks by the first of the two alone, and reads a campaign from its start each time.
  const position = ({ value, contact_key }: Edge<Value>): SQL => sql`(${value}, ${contact_key})`
  const between = (from: Edge<Value>, to: Edge<Value>): SQL => sql`
    ${table} WHERE book = ${scope.book}
      AND (${column}, contact_key) > ${position(from)} AND (${column}, contact_key) <= ${position(to)}`
  const edgeAfter = (from: Edge<Value>): SQL<Edge<Value>> => sql`
    SELECT ${column} AS value, contact_key FROM ${between(from, end)}
    ORDER BY ${column}, contact_key LIMIT 1 OFFSET ${REPORT_ROWS_PER_READ - 1}`

  let from = { value: first, contact_key: 0 }
  let to = await scope.db.first(edgeAfter(from))
  while (to) {
    const [rows, [next]] = await scope.db.batch([select(between(from, to)), edgeAfter(to)])
    yield rows
    from = to
    to = next
  }
  yield await scope.db.all(select(between(from, end)))
}
