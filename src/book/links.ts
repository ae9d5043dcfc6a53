// A link is one tag on one contact.

import { type SQL, sql } from 'drizzle-orm'
import { failIf, type Statement } from '../platform/db/sql'
import { invalid } from '../platform/errors'
import { MAX_TAGS_PER_CONTACT } from '../platform/limits'
import { ofBook } from './commit'
import { recordEventFrom } from './events'
import { aspectsOf } from './index/aspects'
import { updateBitmaps } from './index/bitmaps'
import { logChange } from './index/changes'
import { wholeBook, within } from './key-range'
import type { Scope } from './scope'

/** Each side selects distinct (tag_key, contact_key) rows, and no row is on both. */
export type LinkChange = {
  add?: SQL | undefined
  remove?: SQL | undefined
  /** The same commit creates or deletes all these contacts, and so has them in the log already. */
  isLogged?: boolean
}

const SIDES = {
  add: { column: sql`staged_added`, member: sql`1`, sign: sql`+`, event: 'tag.assigned' },
  remove: { column: sql`staged_removed`, member: sql`0`, sign: sql`-`, event: 'tag.unassigned' },
} as const

type Side = keyof typeof SIDES

/** Adds and removes links, with their counts, bitmaps and events. One already as asked is skipped. */
export function changeLinks(scope: Scope, change: LinkChange): Statement[] {
  return [...applyLinks(scope, change), ...sidesOf(change).map((side) => recordLinks(scope, side))]
}

/** The same without events, for a change that has an event of its own. */
export function applyLinks(scope: Scope, change: LinkChange): Statement[] {
  const sides = sidesOf(change)
  if (sides.length === 0) return []
  const staged = sql.join(
    sides.map((side) => stagedLinks(scope, side)),
    sql` UNION ALL `,
  )
  return [
    stage(scope, change),
    ...(change.remove ? [deleteStaged(scope)] : []),
    ...(change.add ? [insertStaged(scope), limitTagsPerContact(scope)] : []),
    ...sides.map((side) => updateCounts(scope, side)),
    updateBitmaps(
      scope,
      sql`
        SELECT 'tag:' || tag_key, contact_key, member FROM (${staged})
        UNION ALL
        SELECT 'tagged', contact_key, EXISTS (SELECT 1 FROM contact_tags WHERE contact_key = touched.contact_key)
        FROM (SELECT DISTINCT contact_key FROM (${staged})) touched`,
    ),
    ...(change.isLogged
      ? []
      : [logChange(scope, aspectsOf('tags'), sql`SELECT DISTINCT contact_key FROM (${staged})`)]),
  ]
}

/** How many links this commit has added and removed. */
export function countChangedLinks(scope: Scope): SQL<{ added: number; removed: number }> {
  const count = (side: Side): SQL => sql`(SELECT total(json_array_length(value)) FROM ${stagedTags(scope, side)})`
  return sql`SELECT ${count('add')} AS added, ${count('remove')} AS removed`
}

function sidesOf(change: LinkChange): Side[] {
  return (['remove', 'add'] as const).filter((side) => change[side])
}

/**
 * Works out once which links really change, as {tag key: [contact keys]}. The statements that follow
 * read that, so a selection may depend on the very links that it changes.
 */
function stage(scope: Scope, { add, remove }: LinkChange): SQL {
  const book = within(wholeBook(scope))
  const group = (links: SQL | undefined, linked: SQL): SQL =>
    links
      ? sql`(
        SELECT json_group_object(tag_key, json(contact_keys)) FROM (
          SELECT tag_key, json_group_array(contact_key) AS contact_keys FROM (${links}) asked
          WHERE +tag_key ${book} AND ${linked} = EXISTS (
            SELECT 1 FROM contact_tags WHERE contact_key = asked.contact_key AND tag_key = asked.tag_key
          )
          GROUP BY +tag_key
        ))`
      : sql`NULL`
  return sql`
    UPDATE books SET staged_added = ${group(add, sql`0`)}, staged_removed = ${group(remove, sql`1`)}
    WHERE number = ${scope.book}`
}

function stagedTags(scope: Scope, side: Side): SQL {
  return sql`json_each(${ofBook(scope, SIDES[side].column)})`
}

function stagedLinks(scope: Scope, side: Side): SQL {
  return sql`
    SELECT CAST(tag.key AS INTEGER) AS tag_key, contact.value AS contact_key, ${SIDES[side].member} AS member
    FROM ${stagedTags(scope, side)} tag CROSS JOIN json_each(tag.value) contact`
}

function insertStaged(scope: Scope): SQL {
  return sql`
    INSERT INTO contact_tags (contact_key, tag_key) SELECT contact_key, tag_key FROM (${stagedLinks(scope, 'add')})`
}

function deleteStaged(scope: Scope): SQL {
  return sql`
    DELETE FROM contact_tags
    WHERE (contact_key, tag_key) IN (SELECT contact_key, tag_key FROM (${stagedLinks(scope, 'remove')}))`
}

function updateCounts(scope: Scope, side: Side): SQL {
  return sql`
    UPDATE tags
    SET contact_count = contact_count ${SIDES[side].sign} json_array_length(staged.value)
    FROM ${stagedTags(scope, side)} staged
    WHERE tags.key = CAST(staged.key AS INTEGER)`
}

/** Counts nothing in a workspace that has too few tags to pass the limit. */
function limitTagsPerContact(scope: Scope): Statement {
  return failIf(
    sql`
      CASE WHEN ${ofBook(scope, sql`tag_count`)} > ${MAX_TAGS_PER_CONTACT} THEN EXISTS (
        SELECT 1 FROM (SELECT DISTINCT contact_key FROM (${stagedLinks(scope, 'add')})) touched
        WHERE (SELECT count(*) FROM contact_tags WHERE contact_key = touched.contact_key) > ${MAX_TAGS_PER_CONTACT}
      ) END`,
    () => invalid({ path: 'tags', message: `A contact can have ${MAX_TAGS_PER_CONTACT} tags. Remove some first` }),
  )
}

function recordLinks(scope: Scope, side: Side): SQL {
  return recordEventFrom(
    scope,
    SIDES[side].event,
    sql`
      SELECT
        json_group_array(tags.id) AS target_ids,
        json_object('contact_ids', json_group_object(tags.id, json((
          SELECT json_group_array(contacts.id)
          FROM json_each(staged.value) linked CROSS JOIN contacts ON contacts.key = linked.value
        )))) AS details
      FROM ${stagedTags(scope, side)} staged CROSS JOIN tags ON tags.key = CAST(staged.key AS INTEGER)`,
  )
}
