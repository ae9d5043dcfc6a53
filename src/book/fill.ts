// Fills a new book with dumped rows, for a restore or a move. Each step commits with its progress.

import { type SQL, sql } from 'drizzle-orm'
import { eachInParts, int, only, type Statement } from '../platform/db/sql'
import { type BookTable, columnList } from './book-table'
import type { Rows } from './dump'
import { renewVersion } from './index/changes'
import { type DerivedPosition, rebuildStep } from './index/derived'
import { keyOf, sequenceOf } from './key-range'
import { changeStatus, openBook, requireBook, selectBook } from './lifecycle'
import type { Scope } from './scope'
import type { BookRow } from './tables'

/** What a book's own row holds that nothing else tells. */
export type Counters = { last_contact: number; last_tag: number }

export function countersOf(book: BookRow): Counters {
  return { last_contact: sequenceOf(book.last_contact_key), last_tag: sequenceOf(book.last_tag_key) }
}

/** `copied` is the caller's own. `derived` is there once all rows are, and null when nothing is left to do. */
type Progress<Copied> = { copied?: Copied; derived?: DerivedPosition | null }

export class Filling<Copied> {
  private constructor(
    private readonly scope: Scope,
    private stored: string | null,
  ) {}

  /** Begins, or goes on. Undefined where the database has a book of an earlier epoch, which must be erased first. */
  static async of<Copied>(scope: Scope): Promise<Filling<Copied> | undefined> {
    const { workspaceId, book, place } = scope
    const [, rows] = await scope.db.write([openBook(workspaceId, int(book), 'filling', place.epoch), selectBook(scope)])
    const { epoch, status, filling } = only(rows)
    return epoch < place.epoch || status === 'closed' ? undefined : new Filling(scope, filling)
  }

  get copied(): Copied | undefined {
    return this.progress.copied
  }

  get hasAllRows(): boolean {
    return this.progress.derived !== undefined
  }

  add(table: BookTable, rows: Rows, copied: Copied): Promise<void> {
    return this.step(insertRows(this.scope, table, rows), { copied })
  }

  endRows({ last_contact, last_tag }: Counters, lastRelayedKey: number, copied: Copied): Promise<void> {
    const { scope } = this
    const counters = sql`
      UPDATE books
      SET last_contact_key = ${keyOf(scope, last_contact)}, last_tag_key = ${keyOf(scope, last_tag)},
        last_relayed_key = ${lastRelayedKey}, ${renewVersion()}
      WHERE number = ${scope.book}`
    return this.step([counters], { copied, derived: { block: 0 } })
  }

  /** Builds what is derived, and leaves the book whole and frozen. */
  async finish(): Promise<void> {
    for (let { copied, derived } = this.progress; derived; ) {
      const { statements, next = null } = await rebuildStep(this.scope, derived)
      const ending = next ? [] : [changeStatus(this.scope, ['filling'], 'frozen')]
      await this.step([...statements, ...ending], { copied, derived: next })
      derived = next
    }
  }

  private get progress(): Progress<Copied> {
    return JSON.parse(this.stored ?? '{}')
  }

  private async step(statements: Statement[], progress: Progress<Copied>): Promise<void> {
    const json = JSON.stringify(progress)
    await this.scope.db.write([
      requireBook(this.scope, sql`status = 'filling' AND filling IS ${this.stored}`),
      ...statements,
      sql`UPDATE books SET filling = ${json} WHERE number = ${this.scope.book}`,
    ])
    this.stored = json
  }
}

/**
 * A backup is read while its workspace is in use. So a row that was read again replaces the first, and one
 * is left out whose parent came into being after its own table had been read.
 */
function insertRows(scope: Scope, table: BookTable, { columns, rows }: Rows): SQL[] {
  const values: Record<string, SQL> = { book: sql`${scope.book}`, workspace_id: sql`${scope.workspaceId}` }
  columns.forEach((column, i) => {
    const value = sql.raw(`(dumped.value ->> ${i})`)
    // 0 stands for no key.
    values[column] = table.holdsKeys(column) ? sql`iif(${value} = 0, 0, ${int(keyOf(scope, 0))} + ${value})` : value
  })
  const listed = (names: string[]): SQL =>
    sql.join(
      names.map((name) => values[name] ?? sql`NULL`),
      sql`, `,
    )
  const hasParents = table.parents.map(
    ({ table: parent, columns: own, parentColumns }) => sql`
      AND EXISTS (SELECT 1 FROM ${sql.identifier(parent)} WHERE (${columnList(parentColumns)}) = (${listed(own)}))`,
  )
  const names = [...table.owners, ...columns]
  return eachInParts(rows).map(
    (part) => sql`
      INSERT OR REPLACE INTO ${table.from} (${columnList(names)})
      SELECT ${listed(names)} FROM ${part} dumped WHERE 1 ${sql.join(hasParents)}`,
  )
}
