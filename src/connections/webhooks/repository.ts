// Delivering changes nothing that a total depends on, so those writes leave the book's version alone.
import { type SQL, sql } from 'drizzle-orm'
import { commit } from '../../book/commit'
import { newestEvent } from '../../book/events'
import { keyOf } from '../../book/key-range'
import { Records } from '../../book/records'
import type { Scope } from '../../book/scope'
import type { EventRow } from '../../book/tables'
import type { Database } from '../../platform/db/database'
import { each, failIf, int, only } from '../../platform/db/sql'
import type { Place } from '../../platform/db/storage'
import { invalid } from '../../platform/errors'
import { CHUNK_CONTACTS, CHUNK_LINKS } from '../../platform/limits'
import { recordEvent, recordEventFrom } from './events'
import { DELIVERIES_PER_ROUND, MAX_WEBHOOKS } from './limits'
import type { DeliveryQuery } from './schemas'
import type { DeliveryRow, WebhookRow } from './tables'

export const webhookRecords = new Records<WebhookRow>('webhook')

export type LoggedDelivery = DeliveryRow & { event_id: string; event_type: string }

export type DueDelivery = EventRow & Pick<DeliveryRow, 'event' | 'attempts'>

export type Attempt = Omit<DeliveryRow, 'book' | 'webhook_id'>

const deliveriesOf = (scope: Scope, id: string): SQL =>
  sql`deliveries WHERE book = ${scope.book} AND webhook_id = ${id}`

function withEvents(scope: Scope, deliveries: SQL): SQL {
  return sql`(${deliveries}) delivery CROSS JOIN events ON events.key = ${int(keyOf(scope, 0))} + event`
}

/** It gets the events after its own. */
export async function insertWebhook(
  scope: Scope,
  row: Omit<WebhookRow, 'book' | 'last_event' | 'held_until'>,
): Promise<void> {
  const tooMany = (): Error =>
    invalid({ path: '', message: `A workspace can have ${MAX_WEBHOOKS} webhooks. Delete one first` })
  await commit(scope, [
    failIf(sql`(SELECT count(*) FROM webhooks WHERE book = ${scope.book}) >= ${MAX_WEBHOOKS}`, tooMany),
    recordEvent(scope, 'webhook.created', [row.id]),
    webhookRecords.insert(scope, { ...row, last_event: 0 }),
    webhookRecords.update(scope, row.id, sql`last_event = ${newestEvent(int(scope.book))}`),
  ])
}

/** Its log goes in chunks, and it gets no more events from the first on. */
export async function removeWebhook(scope: Scope, id: string): Promise<void> {
  const some = sql`SELECT event FROM ${deliveriesOf(scope, id)} LIMIT ${CHUNK_LINKS}`
  for (let more = true; more; ) {
    const isEmpty = sql`NOT EXISTS (${some})`
    const [left] = await commit(
      scope,
      [
        webhookRecords.requireExisting(scope, id),
        webhookRecords.set(scope, id, { is_enabled: 0 }),
        sql`DELETE FROM ${deliveriesOf(scope, id)} AND event IN (${some})`,
        sql`${webhookRecords.delete(scope, id)} AND ${isEmpty}`,
        recordEventFrom(
          scope,
          'webhook.deleted',
          sql`SELECT json_array(${id}) AS target_ids, '{}' AS details WHERE ${isEmpty}`,
        ),
      ],
      webhookRecords.select(scope, id),
    )
    more = left.length > 0
  }
}

function selectLogged(scope: Scope, deliveries: SQL): SQL<LoggedDelivery> {
  return sql`SELECT delivery.*, events.id AS event_id, type AS event_type FROM ${withEvents(scope, deliveries)} ORDER BY event DESC`
}

export async function findDeliveries(
  scope: Scope,
  id: string,
  before: number | undefined,
  { status, limit, total }: DeliveryQuery,
): Promise<{ rows: LoggedDelivery[]; total: number | null }> {
  const own = sql`${deliveriesOf(scope, id)} ${status && sql`AND status = ${status}`}`
  const [, rows, counted] = await scope.db.batch([
    webhookRecords.requireExisting(scope, id),
    selectLogged(
      scope,
      sql`SELECT * FROM ${own} ${before ? sql`AND event < ${before}` : undefined} ORDER BY event DESC LIMIT ${limit + 1}`,
    ),
    sql<{ total: number | null }>`SELECT ${total ? sql`count(*) AS total FROM ${own}` : sql`NULL AS total`}`,
  ])
  return { rows, total: only(counted).total }
}

export function findDelivery(scope: Scope, id: string, event: number): Promise<LoggedDelivery | undefined> {
  return scope.db.first(selectLogged(scope, sql`SELECT * FROM ${deliveriesOf(scope, id)} AND event = ${event}`))
}

export async function reopenDelivery(
  scope: Scope,
  { webhook_id, event, event_id, next_attempt_at }: LoggedDelivery,
): Promise<void> {
  await commit(scope, [
    sql`
      UPDATE deliveries SET status = 'pending', next_attempt_at = ${next_attempt_at}
      WHERE book = ${scope.book} AND webhook_id = ${webhook_id} AND event = ${event}`,
    webhookRecords.set(scope, webhook_id, { held_until: 0 }),
    recordEvent(scope, 'webhook.retried', [webhook_id], { event_id }),
  ])
}

function hasWork(now: number): SQL {
  return sql`(
    last_event < ${newestEvent(sql`webhooks.book`)} OR EXISTS (
      SELECT 1 FROM deliveries INDEXED BY deliveries_due
      WHERE deliveries.book = webhooks.book AND webhook_id = webhooks.id AND next_attempt_at <= ${now}
    )
  )`
}

/** Those with something to deliver, in one book or in all. The ones that work come first. */
export function findDueWebhooks(
  db: Database,
  most: number,
  book?: number,
): Promise<(Omit<Place, 'database'> & { webhook_id: string })[]> {
  const now = Date.now()
  return db.all(sql<Omit<Place, 'database'> & { webhook_id: string }>`
    SELECT webhooks.id AS webhook_id, workspace_id AS id, number, epoch FROM webhooks CROSS JOIN books ON number = book
    WHERE ${book === undefined ? sql`1` : sql`book = ${book}`} AND status = 'open' AND is_enabled AND held_until <= ${now} AND ${hasWork(now)}
    ORDER BY min(failures, 1), held_until LIMIT ${most}`)
}

export class Held extends Error {}

/** Takes the webhook for a while, turns new events into deliveries, and gives some that are due. */
export async function beginRound(
  scope: Scope,
  id: string,
  until: number,
): Promise<{ webhook: WebhookRow; due: DueDelivery[] }> {
  const [now, base] = [Date.now(), int(keyOf(scope, 0))]
  const seen = sql`min(last_event + ${CHUNK_CONTACTS}, ${newestEvent(int(scope.book))})`
  const dueOnes = sql`
    SELECT event, attempts FROM deliveries INDEXED BY deliveries_due
    WHERE book = ${scope.book} AND webhook_id = ${id} AND next_attempt_at <= ${now} ORDER BY next_attempt_at, event LIMIT ${DELIVERIES_PER_ROUND}`
  const [, , , , webhooks, due] = await scope.db.write([
    scope.requireStatus('open'),
    webhookRecords.requireThat(scope, id, sql`is_enabled AND held_until <= ${now}`, () => new Held()),
    sql`
      INSERT INTO deliveries (book, webhook_id, event, status, next_attempt_at)
      SELECT book, webhooks.id, events.key - ${base}, 'pending', ${now}
      FROM webhooks CROSS JOIN events ON events.key BETWEEN ${base} + last_event + 1 AND ${base} + CAST(${seen} AS INTEGER)
      WHERE book = ${scope.book} AND webhooks.id = ${id}
        AND EXISTS (SELECT 1 FROM json_each(event_types) wanted WHERE events.type GLOB wanted.value)
      ON CONFLICT DO NOTHING`,
    webhookRecords.update(scope, id, sql`last_event = ${seen}, held_until = ${until}`),
    webhookRecords.select(scope, id),
    sql<DueDelivery>`SELECT events.*, event, attempts FROM ${withEvents(scope, dueOnes)}`,
  ])
  return { webhook: only(webhooks), due }
}

/** Says whether more is due. As one transaction, so an event is either seen here or finds the webhook free. */
export async function endRound(
  scope: Scope,
  id: string,
  attempts: Attempt[],
  failures: number,
  heldUntil: number,
): Promise<boolean> {
  const columns = ['status', 'attempts', 'next_attempt_at', 'last_attempt_at', 'response_status', 'failure']
  const [, , , more] = await scope.db.write([
    scope.requireStatus('open'),
    sql`
      UPDATE deliveries SET ${sql.raw(columns.map((column) => `${column} = value ->> '${column}'`).join(', '))}
      FROM ${each(attempts)} WHERE book = ${scope.book} AND webhook_id = ${id} AND event = value ->> 'event'`,
    webhookRecords.set(scope, id, { failures, held_until: heldUntil }),
    sql`SELECT 1 FROM ${webhookRecords.one(scope, id)} AND ${hasWork(Date.now())}`,
  ])
  return more.length > 0
}

export function hasEnabledWebhook(scope: Scope): SQL {
  return sql`EXISTS (SELECT 1 FROM webhooks WHERE book = ${scope.book} AND is_enabled)`
}

export function deleteDeliveriesBefore(book: SQL, firstKept: SQL): SQL {
  return sql`
    DELETE FROM deliveries
    WHERE book = ${book} AND webhook_id IN (SELECT id FROM webhooks WHERE book = ${book}) AND event < ${firstKept} & 0xffffffff`
}
