// Tests conditions on contacts as they would be, which no table has.

import type { SQL } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import { consentOf } from '../../book/consent'
import type { Scope } from '../../book/scope'
import type { ContactRow } from '../../book/tables'
import type { Condition } from '../../crm/contacts/filter/condition'
import { predicate } from '../../crm/contacts/filter/sql'
import { eachInParts, joined, listOf, only } from '../../platform/db/sql'
import { mayEnter } from '../runner/cohort-repository'
import type { Admission } from '../sets-repository'

/** `tags` are the keys of those that matter. `categories` are those that it would join. */
export type Imagined = Partial<ContactRow> & { tags: number[]; categories: string[] }

const COLUMNS = [
  'key',
  'email',
  'other_emails',
  'first_name',
  'last_name',
  'phone',
  'company',
  'notes',
  'is_unsubscribed',
  'custom_fields',
  'stage',
  'created_at',
  'updated_at',
  'last_interaction_at',
  'tags',
  'categories',
] as const

function holds(scope: Scope, condition: Condition): SQL {
  const [key, row] = [sql`tested.key`, sql`tested`]
  if (condition.kind === 'not') return sql`(NOT ${holds(scope, condition.of)})`
  if ('of' in condition) {
    const isAll = condition.kind === 'all'
    return (
      joined(
        condition.of.map((part) => holds(scope, part)),
        isAll ? sql`AND` : sql`OR`,
      ) ?? sql.raw(isAll ? '1' : '0')
    )
  }
  if (condition.kind === 'tags') {
    const held = sql`SELECT count(*) FROM json_each(tested.tags) WHERE value IN ${listOf(condition.tags.map((tag) => tag.key))}`
    return sql`((${held}) >= ${sql.raw(String(condition.match === 'all' ? condition.tags.length : 1))})`
  }
  if (condition.kind === 'email')
    return sql`(${condition.email} IN (SELECT tested.email UNION ALL SELECT value FROM json_each(tested.other_emails)))`
  if (condition.kind !== 'consent') return predicate(scope, condition, key, row)
  const joins = sql`${condition.category} IN (SELECT value FROM json_each(tested.categories)) AND NOT tested.is_unsubscribed`
  const consent = sql`(SELECT iif(now = 'neutral' AND ${joins}, 'subscribed', now) FROM (SELECT ${consentOf(scope, row, condition.category)} AS now))`
  return sql`(${consent} IN ${listOf(condition.among)})`
}

/** For each condition, whether each of the contacts meets it. */
export async function testImagined(scope: Scope, conditions: Condition[], contacts: Imagined[]): Promise<boolean[][]> {
  const columns = sql.raw(COLUMNS.map((column, i) => `value ->> ${i} AS ${column}`).join(', '))
  const parts = eachInParts(contacts.map((contact) => COLUMNS.map((column) => contact[column] ?? null)))
  const results = await scope.db.batch(
    conditions.flatMap((condition) =>
      parts.map(
        (part) => sql<{ met: string }>`
          WITH tested AS MATERIALIZED (SELECT ${scope.book} AS book, ${columns} FROM ${part})
          SELECT json_group_array(${holds(scope, condition)}) AS met FROM tested`,
      ),
    ),
  )
  return conditions.map(() =>
    results.splice(0, parts.length).flatMap((rows): boolean[] => JSON.parse(only(rows).met).map(Boolean)),
  )
}

/** Those of the contacts that may not enter. */
export async function findBarred(
  scope: Scope,
  id: string,
  keys: number[],
  again: Admission['again'],
): Promise<Set<number>> {
  if (keys.length === 0) return new Set()
  const rows = await scope.db.all(
    sql<{ key: number }>`SELECT key FROM contacts tested WHERE key IN ${listOf(keys)} AND NOT (${mayEnter(id, again)})`,
  )
  return new Set(rows.map(({ key }) => key))
}
