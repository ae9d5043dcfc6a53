import { type SQL, sql } from 'drizzle-orm'
import { commit } from '../../../book/commit'
import { countStaged, deleteContacts } from '../../../book/contacts'
import { changeLinks, countChangedLinks } from '../../../book/links'
import type { Scope } from '../../../book/scope'
import { changeStage, type StageChange } from '../../../book/stages'
import { each, listOf, only } from '../../../platform/db/sql'
import { type ResolvedTag, requireTags } from '../../tags/repository'
import type { Condition } from '../filter/condition'
import type { Selection } from '../filter/selection'
import { predicate } from '../filter/sql'

export type TagChange = { add: ResolvedTag[]; remove: ResolvedTag[] }

/** How many of the contacts exist, and the keys of those that meet a condition, lowest first. */
export async function findKeys(
  scope: Scope,
  ids: string[],
  condition: Condition,
): Promise<{ found: number; keys: number[] }> {
  const rows = await scope.db.all(sql<{ found: number; keys: string }>`
    SELECT count(*) AS found, json_group_array(key) FILTER (WHERE ${predicate(scope, condition, sql`listed.key`)}) AS keys
    FROM contacts listed WHERE book = ${scope.book} AND id IN ${listOf(ids)}`)
  const { found, keys } = only(rows)
  return { found, keys: JSON.parse(keys).sort((a: number, b: number) => a - b) }
}

export async function tagChunk(
  selection: Selection,
  keys: number[],
  { add, remove }: TagChange,
): Promise<{ added: number; removed: number }> {
  const { scope, guards } = selection
  const links = (tags: ResolvedTag[]): SQL | undefined =>
    tags.length === 0
      ? undefined
      : sql`
        SELECT tag.value AS tag_key, contact.key AS contact_key
        FROM (${selection.stillMatching(keys)}) contact CROSS JOIN ${each(tags.map((tag) => tag.key))} tag`
  const changes = [
    ...guards,
    requireTags(
      scope,
      [...add, ...remove].map((tag) => tag.id),
    ),
    ...changeLinks(scope, { add: links(add), remove: links(remove) }),
  ]
  const [rows] = await commit(scope, changes, countChangedLinks(scope))
  return only(rows)
}

/** Contacts with many tags can fill the chunk early: those above `last_key` are then still to do. */
export async function deleteChunk(
  selection: Selection,
  keys: number[],
): Promise<{ changed: number; last_key: number | null }> {
  const { scope, guards } = selection
  const [rows] = await commit(
    scope,
    [...guards, ...deleteContacts(scope, selection.stillMatching(keys), keys.length)],
    countStaged(scope),
  )
  return only(rows)
}

export async function stageChunk(selection: Selection, keys: number[], change: StageChange): Promise<number> {
  const { scope, guards } = selection
  const [rows] = await commit(
    scope,
    [...guards, ...changeStage(scope, selection.stillMatching(keys), change)],
    countStaged(scope),
  )
  return only(rows).changed
}
