import { type SQL, sql } from 'drizzle-orm'
import type { Column } from '../../../book/index/columns/columns'
import type { SqlValue } from '../../../book/index/columns/values'
import { wholeBook, within } from '../../../book/key-range'
import type { Scope } from '../../../book/scope'
import { each } from '../../../platform/db/sql'
import { allOf } from '../filter/condition'
import { sourceAmong } from '../filter/sql'
import { MAX_FACET_VALUES } from '../limits'

export type Counted = { value: SqlValue | null; count: number }

export type UsedTag = { key: number; id: string; contact_count: number }

/** Has them read with the scope's next call. */
export function expectUsedTags(scope: Scope): () => UsedTag[] {
  let tags: UsedTag[] = []
  const used = sql<UsedTag>`SELECT key, id, contact_count FROM tags WHERE key ${within(wholeBook(scope))} AND contact_count > 0`
  scope.db.readAlong(used, (rows) => {
    tags = rows
  })
  return () => tags
}

/** By the tags' ids. */
export function selectTagCounts(keys: number[]): SQL<Counted> {
  return sql`
    SELECT (SELECT id FROM tags WHERE key = tag_key) AS value, count(*) AS count
    FROM ${each(keys)} listed LEFT JOIN contact_tags ON contact_key = listed.value GROUP BY tag_key`
}

/** A contact counts once under each item of a list. */
export function selectValueCounts(scope: Scope, { form, value }: Column, keys: number[]): SQL<Counted> {
  const { from, where } = sourceAmong(scope, allOf(), keys)
  const own = value(sql`found`)
  const counts =
    form === 'list'
      ? sql`SELECT item.value, count(DISTINCT found.key) AS count FROM ${from} LEFT JOIN json_each(${own}) item`
      : sql`SELECT ${own} AS value, count(*) AS count FROM ${from}`
  return sql`${counts} WHERE ${where} GROUP BY 1 LIMIT ${MAX_FACET_VALUES + 1}`
}
