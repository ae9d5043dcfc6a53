import { type SQL, sql } from 'drizzle-orm'
import { keyAt } from '../../book/addresses'
import { commit } from '../../book/commit'
import { aspectsOf } from '../../book/index/aspects'
import { logChange } from '../../book/index/changes'
import type { Scope } from '../../book/scope'
import type { InteractionRow, InteractionType } from '../../book/tables'
import { recordInteraction } from '../../book/timeline'
import { StaleRead } from '../../platform/db/failures'
import { failIf, int, listOf, type Statement } from '../../platform/db/sql'
import { notFound, unlisted } from '../../platform/errors'
import { contactWith } from '../contacts/repository'
import { recordEvent, recordEventFrom } from './events'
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
): Promise<{ rows: (InteractionRow & { fits: number })[]; total: number | null; ownerId: string }> {
  const own = sql`
    interactions WHERE contact_key = (SELECT key FROM ${contactWith(scope, contactId)}) ${type && sql`AND type IN ${listOf(type)}`}`
  const order = sql`ORDER BY occurred_at DESC, id DESC`
  const bytes = (rows: SQL): SQL =>
    sql`total(octet_length(details) + coalesce(octet_length(summary), 0)) OVER (${order} ROWS BETWEEN UNBOUNDED PRECEDING AND ${rows} PRECEDING)`
  const [[owner], rows, [counted]] = await scope.db.batch([
    selectOwner(scope, contactId),
    sql<InteractionRow & { fits: number }>`
      SELECT * FROM (
        SELECT *, ${bytes(sql`1`)} < ${TIMELINE_PAGE_BYTES} AS fits, ${bytes(sql`2`)} AS before_previous
        FROM (SELECT * FROM ${own} ${before && sql`AND (occurred_at, id) < (${before[0]}, ${before[1]})`} ${order} LIMIT ${limit + 1})
      ) WHERE before_previous < ${TIMELINE_PAGE_BYTES} ${order}`,
    sql<{ total: number | null }>`SELECT ${total ? sql`count(*) AS total FROM ${own}` : sql`NULL AS total`}`,
  ])
  if (!owner) throw notFound('contact', contactId)
  return { rows, total: counted?.total ?? null, ownerId: owner.id }
}

/** The id that a contact goes by now. */
export function selectOwner(scope: Scope, contactId: string): SQL<{ id: string }> {
  return sql`SELECT id FROM ${contactWith(scope, contactId)}`
}

/** Of a row of `interactions`: whether Tagbook has recorded it, which does not count as the contact taking part. */
export const IS_AUTOMATIC = sql`(
  type IN ('stage_change', 'merge')
  OR (type = 'email_sent' AND details ->> 'message_id' IS NOT NULL AND details ->> 'mode' IS NOT NULL)
)`

export type FoundInteraction = InteractionRow & { contact_id: string; is_automatic: number }

export async function requireInteraction(scope: Scope, contactId: string, id: string): Promise<FoundInteraction> {
  const [[owner], [row]] = await scope.db.batch([
    selectOwner(scope, contactId),
    sql<Omit<FoundInteraction, 'contact_id'>>`
      SELECT *, ${IS_AUTOMATIC} AS is_automatic FROM interactions
      WHERE contact_key = (SELECT key FROM ${contactWith(scope, contactId)}) AND id = ${id}`,
  ])
  if (!owner) throw notFound('contact', contactId)
  if (!row)
    throw unlisted(
      `This contact has no interaction ${id}.`,
      `GET /api/contacts/${contactId}/interactions lists those it has.`,
    )
  return { ...row, contact_id: owner.id }
}

/** Stores an interaction's new values or, without any, deletes it. */
export async function replaceInteraction(
  scope: Scope,
  before: FoundInteraction,
  after?: InteractionRow,
): Promise<void> {
  const { id, contact_id } = before
  const key = int(before.contact_key)
  const own = sql`contact_key = ${key} AND occurred_at = ${int(before.occurred_at)} AND id = ${id}`
  const isSame = sql`type = ${before.type} AND summary IS ${before.summary} AND details = ${before.details}`
  await commit(scope, [
    failIf(sql`NOT EXISTS (SELECT 1 FROM interactions WHERE ${own} AND ${isSame})`, () => new StaleRead()),
    after
      ? sql`
        UPDATE interactions
        SET type = ${after.type}, summary = ${after.summary}, details = ${after.details}, occurred_at = ${int(after.occurred_at)}
        WHERE ${own}`
      : sql`DELETE FROM interactions WHERE ${own}`,
    sql`
      UPDATE contacts SET last_interaction_at = (
        SELECT occurred_at FROM interactions WHERE contact_key = ${key} AND NOT ${IS_AUTOMATIC} ORDER BY occurred_at DESC LIMIT 1
      ) WHERE key = ${key}`,
    logChange(scope, aspectsOf('last_interaction_at'), sql`SELECT ${key}`),
    recordEvent(scope, after ? 'interaction.updated' : 'interaction.deleted', [id], {
      contact_id,
      type: (after ?? before).type,
    }),
  ])
}
