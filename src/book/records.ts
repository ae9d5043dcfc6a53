import { type SQL, sql } from 'drizzle-orm'
import type { Statement } from '../platform/db/sql'
import { failIf, type Guard, only } from '../platform/db/sql'
import { conflict, notFound } from '../platform/errors'
import type { Page, PageQuery } from '../platform/pages'
import { Cursors } from '../platform/pages'
import { Id } from '../platform/schemas'
import { commit } from './commit'
import type { Scope } from './scope'

/** A table whose key is (book, id), named for the `kind` of thing that it holds. */
export class Records<Row extends { id: string }> {
  protected readonly table: SQL

  constructor(private readonly kind: string) {
    this.table = sql`${sql.identifier(`${kind}s`)}`
  }

  /** What follows FROM. */
  one(scope: Scope, id: string): SQL {
    return sql`${this.table} WHERE book = ${scope.book} AND id = ${id}`
  }

  select(scope: Scope, id: string): SQL<Row> {
    return sql`SELECT * FROM ${this.one(scope, id)}`
  }

  insert(scope: Scope, row: Partial<Row>): SQL {
    const entries = Object.entries({ ...row, book: scope.book })
    const listed = (parts: SQL[]): SQL => sql.join(parts, sql`, `)
    return sql`
      INSERT INTO ${this.table} (${listed(entries.map(([column]) => sql`${sql.identifier(column)}`))})
      VALUES (${listed(entries.map(([, value]) => sql`${value}`))})`
  }

  update(scope: Scope, id: string, assignments: SQL): SQL {
    return sql`UPDATE ${this.table} SET ${assignments} WHERE book = ${scope.book} AND id = ${id}`
  }

  /** The columns that are undefined stay as they are. */
  set(scope: Scope, id: string, columns: Partial<Row>): SQL {
    const given = Object.entries(columns).filter(([, value]) => value !== undefined)
    return this.update(
      scope,
      id,
      sql.join(
        given.map(([column, value]) => sql`${sql.identifier(column)} = ${value}`),
        sql`, `,
      ),
    )
  }

  delete(scope: Scope, id: string): SQL {
    return sql`DELETE FROM ${this.one(scope, id)}`
  }

  requireThat(scope: Scope, id: string, condition: SQL, error: () => Error): Guard {
    return failIf(sql`NOT EXISTS (SELECT 1 FROM ${this.one(scope, id)} AND ${condition})`, error)
  }

  requireExisting(scope: Scope, id: string): Guard {
    return this.requireThat(scope, id, sql`1`, () => notFound(this.kind, id))
  }

  find(scope: Scope, id: string): Promise<Row | undefined> {
    return scope.db.first(this.select(scope, id))
  }

  async get(scope: Scope, id: string): Promise<Row> {
    const row = await this.find(scope, id)
    if (!row) throw notFound(this.kind, id)
    return row
  }

  /** Newest first. The ids are in order of time. */
  async page<Item>(scope: Scope, page: PageQuery, present: (row: Row) => Item): Promise<Page<Item>> {
    const cursors = new Cursors(`${this.kind}s`, Id)
    const [records, before] = [sql`${this.table} WHERE book = ${scope.book}`, cursors.read(page.cursor)]
    const found = await scope.db.list(
      sql<Row>`SELECT * FROM ${records} ${before && sql`AND id < ${before}`} ORDER BY id DESC LIMIT ${page.limit + 1}`,
      page.total && sql`SELECT count(*) AS total FROM ${records}`,
    )
    return cursors.page(found, page.limit, (row) => row.id, present)
  }

  /** Commits the changes, and reads the record back. */
  async save(scope: Scope, id: string, changes: Statement[]): Promise<Row> {
    const [rows] = await commit(scope, changes, this.select(scope, id))
    return only(rows)
  }

  /** Sets some columns of a record that must exist, with the event of that. */
  edit(scope: Scope, id: string, columns: Partial<Row>, event: Statement): Promise<Row> {
    return this.save(scope, id, [this.requireExisting(scope, id), this.set(scope, id, columns), event])
  }

  async remove(scope: Scope, id: string, event: Statement): Promise<void> {
    await commit(scope, [this.requireExisting(scope, id), this.delete(scope, id), event])
  }
}

/** `seenAt` is the `updated_at` that the caller's page was drawn with. A program sends none. */
export function requireAsSeen(
  kind: string,
  { updated_at }: { updated_at: number },
  seenAt: string | undefined,
  advice = 'Nothing was saved. Save again to replace that version with yours.',
): void {
  if (seenAt !== undefined && Date.parse(seenAt) !== updated_at)
    throw conflict(`This ${kind} has been changed since you opened it. ${advice}`)
}
