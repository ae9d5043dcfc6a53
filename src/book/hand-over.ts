// The ways in which a table's rows pass from merged contacts to their heir.
import { sql } from 'drizzle-orm'
import type { TableEntry } from './book-table'
import { changeLinks } from './links'

type HandOver = NonNullable<TableEntry['merge']>

/** Where the heir has a row with the same key already, it keeps its own. */
export function handOverRows(table: string): HandOver {
  return (scope, merger) => [
    sql`UPDATE OR IGNORE ${sql.identifier(table)} SET contact_key = ${merger.heir} WHERE contact_key IN ${merger.sources}`,
    ...dropRows(table)(scope, merger),
  ]
}

export function dropRows(table: string): HandOver {
  return (_, { sources }) => [sql`DELETE FROM ${sql.identifier(table)} WHERE contact_key IN ${sources}`]
}

export const handOverLinks: HandOver = (scope, { heir, sources }) =>
  changeLinks(scope, {
    add: sql`SELECT DISTINCT tag_key, ${heir} AS contact_key FROM contact_tags WHERE contact_key IN ${sources}`,
    remove: sql`SELECT tag_key, contact_key FROM contact_tags WHERE contact_key IN ${sources}`,
  })
