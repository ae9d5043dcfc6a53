import { type SQL, sql } from 'drizzle-orm'
import { isStandInSql } from '../../book/addresses'
import { ofBook } from '../../book/commit'
import type { NamedField } from '../../book/field-values'
import { fieldValue } from '../../book/field-values'
import { wholeBook, within } from '../../book/key-range'
import type { Scope } from '../../book/scope'
import { offsetAt, offsetChanges } from '../../platform/calendar'
import { each, int, only } from '../../platform/db/sql'
import { SORTED_LENGTH } from '../../platform/limits'
import { DAY_MS } from '../../platform/schemas'

import { RECENT_ACTIVITY, STATS_TOP } from './limits'
import type { Stats } from './schemas'

type Activity = Omit<Stats['recent_activity'][number], 'occurred_at'> & { occurred_at: number }

export type Found = { firstKeys: number[]; tagCount: number; tags: Stats['by_tag']; activity: Activity[] }

export async function findFigures(scope: Scope, times: number[]): Promise<Found> {
  const [firstKeys, counted, tags, activity] = await scope.db.batch([
    selectFirstKeys(scope, times),
    sql<{ count: number }>`SELECT ${ofBook(scope, sql`tag_count`)} AS count`,
    sql<Stats['by_tag'][number]>`
      SELECT id, name, contact_count AS count FROM tags WHERE key ${within(wholeBook(scope))}
      ORDER BY contact_count DESC, search_name LIMIT ${STATS_TOP}`,
    sql<Activity>`
      SELECT recent.id, contacts.id AS contact_id, iif(${isStandInSql(sql`email`)}, '', email) AS email, type, substr(summary, 1, ${int(SORTED_LENGTH)}) AS summary, occurred_at
      FROM interactions recent INDEXED BY interactions_recent CROSS JOIN contacts ON contacts.key = contact_key
      WHERE recent.book = ${scope.book} ORDER BY occurred_at DESC LIMIT ${RECENT_ACTIVITY}`,
  ])
  return { firstKeys: firstKeys.map(({ key }) => key), tagCount: only(counted).count, tags, activity }
}

/** For each time, the key from which contacts were created then or later. Keys are in order of creation, so it bisects. */
export function selectFirstKeys(scope: Scope, times: number[]): SQL<{ key: number }> {
  const { from, to } = wholeBook(scope)
  const middle = sql`low + (high - low) / 2`
  const isEarlier = sql`(SELECT created_at < time FROM contacts WHERE key BETWEEN ${middle} AND ${int(to)} ORDER BY key LIMIT 1)`
  return sql`
    WITH RECURSIVE bounds (place, time, low, high) AS (
      SELECT key, value, ${int(from)}, ${ofBook(scope, sql`last_contact_key`)} + 1 FROM ${each(times)}
      UNION ALL
      SELECT place, time, iif(${isEarlier}, ${middle} + 1, low), iif(${isEarlier}, high, ${middle}) FROM bounds WHERE low < high
    )
    SELECT low AS key FROM bounds WHERE low = high ORDER BY place`
}

/** SQLite knows no zones, so the statement lists the changes of the clocks: newest first, as most times are recent. */
export function localDate(time: SQL, zone: string, since = 0): SQL {
  const cases = offsetChanges(zone, Date.now() + 366 * DAY_MS)
    .filter(({ from }) => from > since)
    .reverse()
    .map(({ from, offset }) => sql`WHEN ${time} >= ${int(from)} THEN ${int(offset)}`)
  const first = int(offsetAt(since, zone))
  const offset = cases.length > 0 ? sql`CASE ${sql.join(cases, sql` `)} ELSE ${first} END` : first
  return sql`date((${time} + ${offset}) / 1000, 'unixepoch')`
}

/** A contact counts once under each option of a multi_select. */
export function countByField(
  scope: Scope,
  field: NamedField,
  zone: string,
): Promise<{ value: string | number | null; count: number }[]> {
  const stored = fieldValue(field, sql`contacts`)
  const isList = field.type === 'multi_select' && 'key' in field
  const options = isList && sql`LEFT JOIN json_each(custom_fields, ${`$."${field.key}"`}) chosen`
  const plain =
    field.type === 'time'
      ? localDate(stored, zone)
      : sql`substr(${isList ? sql`chosen.value` : stored}, 1, ${int(SORTED_LENGTH)})`
  return scope.db.all(sql<{ value: string | number | null; count: number }>`
    SELECT ${field.type === 'number' || field.type === 'boolean' ? stored : plain} AS value, count(*) AS count
    FROM contacts ${options || undefined} WHERE contacts.key ${within(wholeBook(scope))}
    GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT ${STATS_TOP}`)
}
