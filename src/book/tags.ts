import { eq, type SQL, sql } from 'drizzle-orm'
import { v7 as uuid } from 'uuid'
import { eachInParts, int, listOf, query, type Statement } from '../platform/db/sql'
import { CHUNK_LINKS } from '../platform/limits'
import { ofBook } from './commit'
import { recordEvent, recordEventFrom } from './events'
import { keepLastFieldTag, replaceFieldTags } from './field-tags'
import { wholeBook } from './key-range'
import { changeLinks } from './links'
import type { Scope } from './scope'
import { type TagRow, tags } from './tables'

export type TagFields = Pick<TagRow, 'name' | 'folded_name' | 'search_name' | 'color' | 'emoji'>

/** Adds tags. A name that the workspace has is skipped, or fails on the unique index. */
export function insertTags(
  scope: Scope,
  newTags: (TagFields & { id?: string })[],
  known: 'skip' | 'fail',
): Statement[] {
  if (newTags.length === 0) return []
  const rows = newTags.map((tag, i) => [
    i + 1,
    tag.id ?? uuid(),
    tag.name,
    tag.folded_name,
    tag.search_name,
    tag.color,
    tag.emoji,
  ])
  const now = Date.now()
  const lastKey = ofBook(scope, sql`last_tag_key`)
  const inserted = sql`tags WHERE key > ${lastKey} AND key <= ${int(wholeBook(scope).to)}`
  return [
    ...eachInParts(rows).map(
      (part) => sql`
      INSERT INTO tags (key, workspace_id, id, name, folded_name, search_name, color, emoji, created_at, updated_at)
      SELECT ${lastKey} + (value ->> 0), ${scope.workspaceId},
        value ->> 1, value ->> 2, value ->> 3, value ->> 4, value ->> 5, value ->> 6, ${now}, ${now}
      FROM ${part} WHERE true
      ${known === 'skip' ? sql`ON CONFLICT DO NOTHING` : undefined}`,
    ),
    recordNames(scope, 'tag.created', inserted),
    sql`
      UPDATE books SET tag_count = tag_count + added.count, last_tag_key = added.last_key
      FROM (SELECT count(*) AS count, max(key) AS last_key FROM ${inserted}) added
      WHERE number = ${scope.book} AND added.count > 0`,
  ]
}

export function updateTagRow(scope: Scope, tag: TagRow, fields: Partial<TagFields>): Statement[] {
  const { name, color, emoji } = fields
  return [
    query
      .update(tags)
      .set({ ...fields, updated_at: Date.now() })
      .where(eq(tags.key, tag.key)),
    recordEvent(scope, 'tag.updated', [tag.id], { name, color, emoji, renamed_from: name && tag.name }),
  ]
}

/**
 * One chunk of deleting tags, or of merging them into `heir`: takes some of their links, and removes
 * each tag that has none left.
 */
export function retireTags(scope: Scope, keys: number[], heir?: TagRow): Statement[] {
  const links = sql`
    SELECT tag_key, contact_key FROM contact_tags WHERE tag_key IN ${listOf(keys)}
    ORDER BY tag_key, contact_key LIMIT ${heir ? CHUNK_LINKS / 2 : CHUNK_LINKS}`
  const emptied = sql`tags WHERE key IN ${listOf(keys)} AND contact_count = 0`
  return [
    ...(heir ? [] : [keepLastFieldTag(scope, keys)]),
    replaceFieldTags(scope, keys, heir?.id),
    ...changeLinks(scope.quiet, {
      remove: links,
      add: heir && sql`SELECT DISTINCT ${int(heir.key)} AS tag_key, contact_key FROM (${links})`,
    }),
    ...(heir ? bequeathIds(scope, emptied, heir) : forgetIds(scope, emptied)),
    sql`DELETE FROM bitmaps WHERE book = ${scope.book} AND name IN (SELECT 'tag:' || key FROM ${emptied})`,
    sql`UPDATE books SET tag_count = tag_count - (SELECT count(*) FROM ${emptied}) WHERE number = ${scope.book}`,
    sql`DELETE FROM ${emptied}`,
    sql`UPDATE tags SET retiring_into = ${heir?.key ?? 0} WHERE key IN ${listOf(keys)} AND retiring_into IS NOT ${heir?.key ?? 0}`,
  ]
}

function bequeathIds(scope: Scope, merged: SQL, heir: TagRow): Statement[] {
  return [
    sql`UPDATE tag_aliases SET tag_key = ${heir.key} WHERE tag_key IN (SELECT key FROM ${merged})`,
    sql`INSERT INTO tag_aliases (workspace_id, id, tag_key) SELECT workspace_id, id, ${heir.key} FROM ${merged}`,
    recordNames(scope, 'tag.merged', merged, sql`, 'into_id', ${heir.id}`),
  ]
}

function forgetIds(scope: Scope, deleted: SQL): Statement[] {
  return [
    sql`DELETE FROM tag_aliases WHERE tag_key IN (SELECT key FROM ${deleted})`,
    recordNames(scope, 'tag.deleted', deleted),
  ]
}

function recordNames(scope: Scope, type: `tag.${'created' | 'merged' | 'deleted'}`, from: SQL, more?: SQL): SQL {
  return recordEventFrom(
    scope,
    type,
    sql`
      SELECT json_group_array(id) AS target_ids, json_object('names', json_group_object(id, name) ${more}) AS details
      FROM ${from}`,
  )
}
