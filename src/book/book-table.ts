// Every table of a book. Deleting, moving, backing up and restoring all go by this list, and tests fail for
// a table that it lacks.
import { getTableColumns, getTableName, type SQL, sql } from 'drizzle-orm'
import { getTableConfig, type SQLiteTable } from 'drizzle-orm/sqlite-core'
import * as schema from '../platform/db/schema'
import { int } from '../platform/db/sql'
import { CHUNK_CONTACTS, CHUNK_LINKS } from '../platform/limits'
import type { EventType } from './events'
import { wholeBook } from './key-range'
import type { Scope } from './scope'

/** A backup holds what lasts. A move also takes what soon expires. What is derived is built again. */
type Kind = 'lasting' | 'expiring' | 'derived'

type Options = {
  /** Rows to read or delete in one call. */
  chunk?: number
  /** The event that tells of a change to a unique column, which may pass from one row to another during a backup. */
  renamedBy?: { type: EventType; column: string }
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

  constructor(
    private readonly table: SQLiteTable,
    readonly kind: Kind,
    readonly options: Options = {},
  ) {
    const { columns, primaryKeys, foreignKeys } = getTableConfig(table)
    const names = (list: { name: string }[]): string[] => list.map(({ name }) => name)
    this.name = getTableName(table)
    this.from = sql`${sql.identifier(this.name)}`
    this.owners = names(columns).filter((name) => name === 'book' || name === 'workspace_id')
    this.columns = names(columns).filter((name) => !this.owners.includes(name))
    const primaryKey = names(primaryKeys[0]?.columns ?? columns.filter(({ primary }) => primary))
    this.order = primaryKey.filter((name) => this.columns.includes(name))
    this.chunk = options.chunk ?? CHUNK_CONTACTS
    this.parents = foreignKeys
      .map((key) => key.reference())
      .filter(({ foreignTable }) => foreignTable !== schema.books)
      .map((key) => ({
        table: getTableName(key.foreignTable),
        columns: names(key.columns),
        parentColumns: names(key.foreignColumns),
      }))
  }

  /** Whether a column holds keys, whose high bits are the book's number. */
  holdsKeys(column: string): boolean {
    return getTableColumns(this.table)[column]?.dataType === 'number' && /^key$|_key$|^retiring_into$/.test(column)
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

let tables: BookTable[] | undefined

/** Parents first. `books` itself and the search index, which Drizzle cannot express, are handled by name. */
export function bookTables(): BookTable[] {
  tables ??= [
    new BookTable(schema.contacts, 'lasting', { renamedBy: { type: 'contact.updated', column: 'email' } }),
    new BookTable(schema.tags, 'lasting', { renamedBy: { type: 'tag.updated', column: 'name' } }),
    new BookTable(schema.tagAliases, 'lasting'),
    new BookTable(schema.contactTags, 'lasting', { chunk: 2 * CHUNK_LINKS }),
    new BookTable(schema.interactions, 'lasting'),
    new BookTable(schema.documents, 'lasting'),
    new BookTable(schema.segments, 'lasting'),
    new BookTable(schema.submissions, 'lasting'),
    new BookTable(schema.webhooks, 'lasting'),
    new BookTable(schema.deliveries, 'lasting'),
    new BookTable(schema.subscriptions, 'lasting'),
    new BookTable(schema.optOuts, 'lasting'),
    new BookTable(schema.templates, 'lasting', { chunk: 100 }),
    new BookTable(schema.campaigns, 'lasting', { chunk: 100 }),
    new BookTable(schema.messages, 'lasting'),
    new BookTable(schema.schedules, 'lasting'),
    new BookTable(schema.events, 'lasting'),
    new BookTable(schema.sandboxMessages, 'expiring', { chunk: 250 }),
    new BookTable(schema.jobs, 'expiring'),
    new BookTable(schema.imports, 'expiring', { chunk: 100 }),
    new BookTable(schema.importFailures, 'expiring', { chunk: 100 }),
    new BookTable(schema.exportJobs, 'expiring', { chunk: 100 }),
    new BookTable(schema.receipts, 'expiring', { chunk: 500 }),
    new BookTable(schema.bitmaps, 'derived', { chunk: CHUNK_LINKS }),
  ]
  return tables
}

export function columnList(names: string[]): SQL {
  return sql.join(
    names.map((name) => sql.identifier(name)),
    sql`, `,
  )
}
