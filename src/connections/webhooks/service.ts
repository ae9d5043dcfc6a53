import { v7 as uuid } from 'uuid'
import { eventTypesOf, featuresOf } from '../../book/feature'
import { Sequence } from '../../book/key-range'
import type { Scope } from '../../book/scope'
import { idFor, sequenceIn } from '../../book/sequence-ids'
import { sealSecret } from '../../crm/settings/secrets'
import { invalid, unlisted } from '../../platform/errors'
import { Cursors, type Page, type PageQuery } from '../../platform/pages'
import { problemWith } from '../../platform/public-url'
import { isoTime, isoTimeOrNull } from '../../platform/schemas'
import { SECRET_PREFIX } from '../../platform/text/standard-webhooks'
import { recordEvent } from './events'
import {
  findDeliveries,
  findDelivery,
  insertWebhook,
  type LoggedDelivery,
  webhookRecords as records,
  reopenDelivery,
} from './repository'
import type { CreatedWebhook, Delivery, DeliveryQuery, NewWebhook, Webhook, WebhookUpdate } from './schemas'
import type { WebhookRow } from './tables'

export { removeWebhook as deleteWebhook } from './repository'

const deliveryCursors = new Cursors('deliveries', Sequence)

export function listWebhooks(scope: Scope, page: PageQuery): Promise<Page<Webhook>> {
  return records.page(scope, page, present)
}

export async function getWebhook(scope: Scope, id: string): Promise<Webhook> {
  return present(await records.get(scope, id))
}

export async function createWebhook(
  scope: Scope,
  { url, event_types, is_enabled }: NewWebhook,
): Promise<CreatedWebhook> {
  checkEventTypes(scope, event_types)
  checkUrl(scope, url)
  const secret = newSecret()
  const row = {
    id: uuid(),
    url,
    event_types: JSON.stringify(event_types),
    is_enabled: Number(is_enabled),
    failures: 0,
    created_at: Date.now(),
  }
  const created = { ...present(row), secret }
  const sealed = await sealSecret(scope, secret)
  scope.storage.noteForRepeat(JSON.stringify(created))
  await insertWebhook(scope, { ...row, secret: sealed })
  return created
}

/** A change also ends a pause after failures. */
export async function updateWebhook(scope: Scope, id: string, update: WebhookUpdate): Promise<Webhook> {
  checkEventTypes(scope, update.event_types ?? [])
  const before = await getWebhook(scope, id)
  const { url = before.url, event_types = before.event_types, is_enabled = before.is_enabled } = update
  if (JSON.stringify({ ...before, url, event_types, is_enabled }) === JSON.stringify(before)) return before
  if (url !== before.url) checkUrl(scope, url)
  const columns = {
    url,
    event_types: JSON.stringify(event_types),
    is_enabled: Number(is_enabled),
    failures: 0,
    held_until: 0,
  }
  return present(await records.edit(scope, id, columns, recordEvent(scope, 'webhook.updated', [id])))
}

/** The old secret signs nothing from now on. Waiting events stay. */
export async function replaceSecret(scope: Scope, id: string): Promise<CreatedWebhook> {
  const replaced = { ...(await getWebhook(scope, id)), failures: 0, secret: newSecret() }
  const columns = { secret: await sealSecret(scope, replaced.secret), failures: 0, held_until: 0 }
  scope.storage.noteForRepeat(JSON.stringify(replaced))
  await records.edit(scope, id, columns, recordEvent(scope, 'webhook.updated', [id]))
  return replaced
}

function newSecret(): string {
  return SECRET_PREFIX + crypto.getRandomValues(new Uint8Array(32)).toBase64()
}

export async function listDeliveries(scope: Scope, id: string, query: DeliveryQuery): Promise<Page<Delivery>> {
  const found = await findDeliveries(scope, id, deliveryCursors.read(query.cursor), query)
  return deliveryCursors.page(found, query.limit, (row) => row.event, presentDelivery)
}

export async function retryDelivery(scope: Scope, id: string, deliveryId: string): Promise<Delivery> {
  const found = await findDelivery(scope, id, sequenceIn(deliveryId))
  if (!found || presentDelivery(found).id !== deliveryId) {
    throw unlisted('There is no such delivery.', `GET /api/webhooks/${id}/deliveries lists them.`)
  }
  const reopened = { ...found, status: 'pending' as const, next_attempt_at: Date.now() }
  scope.storage.noteForRepeat(JSON.stringify(presentDelivery(reopened)))
  await reopenDelivery(scope, reopened)
  return presentDelivery(reopened)
}

/** Such as `contact.*`. */
export function eventFamilies({ storage }: Scope): string[] {
  return [...new Set(eventTypesOf(featuresOf(storage)).map((type) => type.replace(/\..*/, '.*')))]
}

function checkEventTypes(scope: Scope, types: string[]): void {
  const known = ['*', ...eventFamilies(scope), ...eventTypesOf(featuresOf(scope.storage))]
  const message = 'Expected an event type, a family such as contact.*, or *'
  const issues = types.flatMap((type, i) => (known.includes(type) ? [] : { path: `event_types.${i}`, message }))
  if (issues.length > 0) throw invalid(issues)
}

function checkUrl(scope: Scope, url: string): void {
  const message = problemWith(url, scope.storage.env.WEBHOOKS_ALLOW_LOOPBACK === 'true')
  if (message) throw invalid({ path: 'url', message })
}

function present(row: Omit<WebhookRow, 'book' | 'secret' | 'last_event' | 'held_until'>): Webhook {
  const { id, url, failures } = row
  return {
    id,
    url,
    event_types: JSON.parse(row.event_types),
    is_enabled: row.is_enabled === 1,
    failures,
    created_at: isoTime(row.created_at),
  }
}

function presentDelivery(row: LoggedDelivery): Delivery {
  const { event_id, event_type, status, attempts, response_status, failure } = row
  return {
    id: idFor(row.webhook_id, row.event),
    event_id,
    event_type,
    status,
    attempts,
    last_attempt_at: isoTimeOrNull(row.last_attempt_at),
    next_attempt_at: isoTimeOrNull(row.next_attempt_at),
    response_status,
    failure,
  }
}
