import { type SQL, sql } from 'drizzle-orm'
import { failIf, type Guard } from '../platform/db/sql'
import { type Kind, notFound } from '../platform/errors'
import type { PageQuery } from '../platform/pages'
import type { Scope } from './scope'

/** A table whose key is (book, id), named for the `kind` of thing that it holds. */
export class Records<Row> {
  protected readonly table: SQL

  constructor(private readonly kind: Kind) {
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
  list(scope: Scope, before: string | undefined, page: PageQuery): Promise<{ rows: Row[]; total: number | null }> {
    const records = sql`${this.table} WHERE book = ${scope.book}`
    return scope.db.list(
      sql<Row>`SELECT * FROM ${records} ${before && sql`AND id < ${before}`} ORDER BY id DESC LIMIT ${page.limit + 1}`,
      page.total && sql`SELECT count(*) AS total FROM ${records}`,
    )
  }
}
