// One table of a book, as deleting, moving, backing up and restoring see it.

import { getTableColumns, getTableName, type SQL, sql } from 'drizzle-orm'
import { getTableConfig, type SQLiteTable } from 'drizzle-orm/sqlite-core'
import type { Statement } from '../platform/db/sql'
import { int } from '../platform/db/sql'
import { CHUNK_CONTACTS } from '../platform/limits'
import { wholeBook } from './key-range'
import type { Scope } from './scope'
import { books } from './tables'

/** A backup holds what lasts. A move also takes what soon expires. What is derived is built again. */
type Kind = 'lasting' | 'expiring' | 'derived'

/** `heir` is a contact's key, and `sources` the right-hand side of IN for the keys of those that go into it. */
export type Merger = { heir: SQL; sources: SQL }

export type TableEntry = {
  table: SQLiteTable
  kind: Kind
  /** Is read after all the others. */
  isLast?: boolean
  /** Rows to read or delete in one call. */
  chunk?: number
  /** The event that tells of a change to a unique column, which may pass from one row to another during a backup. */
  renamedBy?: { type: string; columns: string[] }
  /** Hands the rows of merged contacts to their heir. Every table with a `contact_key` needs it. */
  merge?: (scope: Scope, merger: Merger) => Statement[]
}

export class BookTable {
  readonly name: string
  readonly from: SQL
  /** All but `book` and `workspace_id`, which say whose a row is. */
  readonly columns: string[]
  readonly owners: string[]
  /** The primary key, without the owner. */
  readonly order: string[]
  readonly chunk: number
  /** The foreign keys, but for that to the book itself. */
  readonly parents: { table: string; columns: string[]; parentColumns: string[] }[]

  readonly kind: Kind

  constructor(readonly entry: TableEntry) {
    const { table, kind, chunk = CHUNK_CONTACTS } = entry
    this.kind = kind
    const { columns, primaryKeys, foreignKeys } = getTableConfig(table)
    const names = (list: { name: string }[]): string[] => list.map(({ name }) => name)
    this.name = getTableName(table)
    this.from = sql`${sql.identifier(this.name)}`
    this.owners = names(columns).filter((name) => name === 'book' || name === 'workspace_id')
    this.columns = names(columns).filter((name) => !this.owners.includes(name))
    const primaryKey = names(primaryKeys[0]?.columns ?? columns.filter(({ primary }) => primary))
    this.order = primaryKey.filter((name) => this.columns.includes(name))
    this.chunk = chunk
    this.parents = foreignKeys
      .map((key) => key.reference())
      .filter(({ foreignTable }) => foreignTable !== books)
      .map((key) => ({
        table: getTableName(key.foreignTable),
        columns: names(key.columns),
        parentColumns: names(key.foreignColumns),
      }))
  }

  /** Whether a column holds keys, whose high bits are the book's number. */
  holdsKeys(column: string): boolean {
    return (
      getTableColumns(this.entry.table)[column]?.dataType === 'number' && /^key$|_key$|^retiring_into$/.test(column)
    )
  }

  /** The book's rows. With `hasLowerBound`, SQLite is kept from seeking by the range's own start. */
  owned(scope: Scope, hasLowerBound = false): SQL {
    const [first = ''] = this.order
    if (!this.holdsKeys(first)) {
      return this.owners.includes('book') ? sql`book = ${scope.book}` : sql`workspace_id = ${scope.workspaceId}`
    }
    const [{ from, to }, column] = [wholeBook(scope), sql.identifier(first)]
    return sql`${hasLowerBound ? sql`+` : undefined}${column} >= ${int(from)} AND ${column} <= ${int(to)}`
  }
}

export function columnList(names: string[]): SQL {
  return sql.join(
    names.map((name) => sql.identifier(name)),
    sql`, `,
  )
}
