import { and, eq, type SQL, sql } from 'drizzle-orm'
import { commit, ofBook } from '../../book/commit'
import { wholeBook, within } from '../../book/key-range'
import type { Scope } from '../../book/scope'
import { type TagRow, tags } from '../../book/tables'
import { insertTags, retireTags, type TagFields, updateTagRow } from '../../book/tags'
import { StaleRead } from '../../platform/db/failures'
import { each, failIf, type Guard, listOf, only, query } from '../../platform/db/sql'
import { notFound, TagbookError } from '../../platform/errors'
import type { PageQuery } from '../../platform/pages'

export type TagPosition = [searchName: string, foldedName: string]

/** The tag that an id stands for. `id` differs from `asked_id` where that tag was merged into this one. */
export type ResolvedTag = Pick<TagRow, 'key' | 'id' | 'name' | 'contact_count' | 'retiring_into'> & {
  asked_id: string
}

function selectTag(scope: Scope, by: 'id' | 'folded_name', value: string): SQL<TagRow> {
  return sql`SELECT * FROM tags WHERE workspace_id = ${scope.workspaceId} AND ${eq(tags[by], value)}`
}

export function findTag(scope: Scope, by: 'id' | 'folded_name', value: string): Promise<TagRow | undefined> {
  return scope.db.first(selectTag(scope, by, value))
}

export function findTags(
  scope: Scope,
  { words, foldedName }: { words: string[]; foldedName: string | undefined },
  after: TagPosition | undefined,
  page: PageQuery,
): Promise<{ rows: TagRow[]; total: number | null }> {
  const narrowed = and(
    foldedName === undefined ? undefined : eq(tags.folded_name, foldedName),
    words.length > 0 ? sql`NOT EXISTS (SELECT 1 FROM ${each(words)} WHERE NOT instr(search_name, value))` : undefined,
  )
  const matching = and(eq(tags.workspace_id, scope.workspaceId), narrowed)
  const total = narrowed ? sql`(SELECT count(*) FROM tags WHERE ${matching})` : ofBook(scope, sql`tag_count`)
  return scope.db.list(
    query
      .select()
      .from(tags)
      .where(and(matching, after && sql`(search_name, folded_name) > (${after[0]}, ${after[1]})`))
      .orderBy(tags.search_name, tags.folded_name)
      .limit(page.limit + 1),
    page.total && sql`SELECT ${total} AS total`,
  )
}

/** Ids that the workspace never had, or whose tag is deleted, give no row. `more` is a JSON array of others. */
export function selectResolvedTags(scope: Scope, ids: string[], more?: SQL): SQL<ResolvedTag> {
  const given = each([...new Set(ids)])
  const asked = more ? sql`(SELECT value FROM ${given} UNION ALL SELECT value FROM json_each(${more}))` : given
  return sql`
    SELECT asked.value AS asked_id, tags.key, tags.id, name, contact_count, retiring_into
    FROM ${asked} asked CROSS JOIN tags ON tags.key = coalesce(
      (SELECT key FROM tags WHERE workspace_id = ${scope.workspaceId} AND id = asked.value),
      (SELECT tag_key FROM tag_aliases WHERE workspace_id = ${scope.workspaceId} AND id = asked.value)
    )`
}

export function resolveTags(scope: Scope, ids: string[]): Promise<ResolvedTag[]> {
  return ids.length > 0 ? scope.db.all(selectResolvedTags(scope, ids)) : Promise.resolve([])
}

/** Selects the keys of the tags with these ids or folded names. */
export function selectTagKeys(scope: Scope, by: 'id' | 'folded_name', values: string[]): SQL {
  return sql`SELECT key FROM tags WHERE workspace_id = ${scope.workspaceId} AND ${tags[by]} IN ${listOf(values)}`
}

/** Fails its batch with a 404 unless the workspace has every one of the tags. */
export function requireTags(scope: Scope, ids: string[]): Guard {
  const distinct = [...new Set(ids)]
  return failIf(sql`(SELECT count(*) FROM (${selectTagKeys(scope, 'id', distinct)})) < ${distinct.length}`, () =>
    notFound('tag', distinct.join(' or ')),
  )
}

/** Fails its batch where one of these tags has been merged or deleted since its key was read. */
export function requireTagKeys(keys: number[]): Guard {
  return failIf(sql`(SELECT count(*) FROM tags WHERE key IN ${listOf(keys)}) < ${keys.length}`, () => new StaleRead())
}

export async function insertTag(scope: Scope, fields: TagFields & { id: string }): Promise<TagRow> {
  const [rows] = await commit(
    scope,
    insertTags(scope, [fields], 'fail'),
    selectTag(scope, 'folded_name', fields.folded_name),
  )
  return only(rows)
}

export async function saveTag(scope: Scope, tag: TagRow, fields: Partial<TagFields>): Promise<TagRow> {
  const changes = [requireTags(scope, [tag.id]), ...updateTagRow(scope, tag, fields)]
  const [rows] = await commit(scope, changes, selectTag(scope, 'id', tag.id))
  return only(rows)
}

/**
 * Deletes tags, or merges them into `heir`, chunk by chunk; run again, it goes on where it stopped.
 * Returns the heir as the last chunk leaves it.
 */
export async function retire(scope: Scope, keys: number[], heir?: TagRow): Promise<TagRow[]> {
  for (let left = keys; ; ) {
    const guards = [
      ...(heir ? [requireTags(scope, [heir.id])] : []),
      requireTagKeys(left),
      refuseCrossing(scope, left, heir),
    ]
    const [remaining, heirs] = await commit(
      scope,
      [...guards, ...retireTags(scope, left, heir)],
      sql<{ key: number }>`SELECT key FROM tags WHERE key IN ${listOf(left)}`,
      selectTag(scope, 'id', heir?.id ?? ''),
    )
    if (remaining.length === 0) return heirs
    left = remaining.map(({ key }) => key)
  }
}

/** Two merges against each other would never end, and deleting an heir would lose what has moved to it. */
function refuseCrossing(scope: Scope, keys: number[], heir: TagRow | undefined): Guard {
  const elsewhere = heir && sql`OR key = ${heir.key} OR (key IN ${listOf(keys)} AND retiring_into != ${heir.key})`
  const crossing = sql`
    SELECT 1 FROM tags
    WHERE key ${within(wholeBook(scope))} AND retiring_into IS NOT NULL AND (retiring_into IN ${listOf(keys)} ${elsewhere})`
  const message =
    'Another merge or delete of one of these tags is unfinished. Let that call finish, or repeat it if it failed.'
  return failIf(sql`EXISTS (${crossing})`, () => new TagbookError('CONFLICT', message))
}
