import { type SQL, sql } from 'drizzle-orm'
import { keyAt } from '../../book/addresses'
import type { Scope } from '../../book/scope'
import type { InteractionRow, InteractionType } from '../../book/tables'
import { recordInteraction } from '../../book/timeline'
import { listOf, type Statement } from '../../platform/db/sql'
import { contactWith, requireContact } from '../contacts/repository'
import { recordEventFrom } from './events'
import { TIMELINE_PAGE_BYTES } from './limits'
import type { TimelineQuery } from './schemas'

export type NewEntry = {
  id: string
  type: InteractionType
  summary: string | null
  details: object
  occurredAt: number
  now: number
}

/** For the contact with this id or email, which the same commit may only just have created. */
export function insertInteraction(scope: Scope, by: 'id' | 'email', value: string, entry: NewEntry): Statement[] {
  const contact = by === 'id' ? contactWith(scope, value) : sql`contacts WHERE key = ${keyAt(scope, sql`${value}`)}`
  const event = sql`
    SELECT json_array(${entry.id}) AS target_ids, json_object('contact_id', id, 'type', ${entry.type}) AS details FROM ${contact}`
  return [
    ...recordInteraction(scope, sql`SELECT key FROM ${contact}`, {
      ...entry,
      details: sql`${JSON.stringify(entry.details)}`,
    }),
    recordEventFrom(scope, 'interaction.created', event),
  ]
}

/** Gives one row more than the page, as `cutPage` expects. A page of large entries ends early, where `fits` is false. */
export async function findInteractions(
  scope: Scope,
  contactId: string,
  before: [occurredAt: number, id: string] | undefined,
  { type, limit, total }: TimelineQuery,
): Promise<{ rows: (InteractionRow & { fits: number })[]; total: number | null }> {
  const own = sql`
    interactions WHERE contact_key = (SELECT key FROM ${contactWith(scope, contactId)}) ${type && sql`AND type IN ${listOf(type)}`}`
  const order = sql`ORDER BY occurred_at DESC, id DESC`
  const bytes = (rows: SQL): SQL =>
    sql`total(octet_length(details) + coalesce(octet_length(summary), 0)) OVER (${order} ROWS BETWEEN UNBOUNDED PRECEDING AND ${rows} PRECEDING)`
  const [, rows, [counted]] = await scope.db.batch([
    requireContact(scope, contactId),
    sql<InteractionRow & { fits: number }>`
      SELECT * FROM (
        SELECT *, ${bytes(sql`1`)} < ${TIMELINE_PAGE_BYTES} AS fits, ${bytes(sql`2`)} AS before_previous
        FROM (SELECT * FROM ${own} ${before && sql`AND (occurred_at, id) < (${before[0]}, ${before[1]})`} ${order} LIMIT ${limit + 1})
      ) WHERE before_previous < ${TIMELINE_PAGE_BYTES} ${order}`,
    sql<{ total: number | null }>`SELECT ${total ? sql`count(*) AS total FROM ${own}` : sql`NULL AS total`}`,
  ])
  return { rows, total: counted?.total ?? null }
}
