// Records that pickers find by the words in their names.

import { sql } from 'drizzle-orm'
import { Records } from '../book/records'
import type { Scope } from '../book/scope'
import { listOf } from '../platform/db/sql'
import type { Page } from '../platform/pages'
import { Cursors } from '../platform/pages'
import { Id } from '../platform/schemas'
import { foldForSearch, searchWords } from '../platform/text/fold'
import type { NameQuery } from './name-query'

type Named = { id: string; name: string }

export class NamedRecords<Row extends Named> extends Records<Row> {
  private readonly cursors: Cursors<string>

  constructor(
    kind: string,
    private readonly mostPerPage = Number.POSITIVE_INFINITY,
  ) {
    super(kind)
    this.cursors = new Cursors(`${kind}s`, Id)
  }

  /** Newest first. SQLite folds ASCII only, so a search reads the names and compares them here. */
  async list<Item>(scope: Scope, query: NameQuery, present: (row: Row) => Item): Promise<Page<Item>> {
    const [words, limit] = [searchWords(query.search ?? ''), Math.min(query.limit, this.mostPerPage)]
    if (words.length === 0) return this.page(scope, { ...query, limit }, present)
    const [own, before] = [sql`${this.table} WHERE book = ${scope.book}`, this.cursors.read(query.cursor)]
    const names = await scope.db.all(sql<Named>`SELECT id, name FROM ${own} ORDER BY id DESC`)
    const matching = names.filter(({ name }) => words.every((word) => foldForSearch(name).includes(word)))
    const ids = matching.flatMap(({ id }) => (before === undefined || id < before ? id : [])).slice(0, limit + 1)
    const rows = await scope.db.all(sql<Row>`SELECT * FROM ${own} AND id IN ${listOf(ids)} ORDER BY id DESC`)
    return this.cursors.page({ rows, total: query.total ? matching.length : null }, limit, ({ id }) => id, present)
  }

  /** By id, for those that still exist. */
  async names(scope: Scope, ids: string[]): Promise<Map<string, string>> {
    if (ids.length === 0) return new Map()
    const rows = await scope.db.all(
      sql<Named>`SELECT id, name FROM ${this.table} WHERE book = ${scope.book} AND id IN ${listOf(ids)}`,
    )
    return new Map(rows.map(({ id, name }) => [id, name]))
  }
}
