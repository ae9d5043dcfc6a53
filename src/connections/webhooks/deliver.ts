// Delivers the audit log to webhooks: right after a write, and by the cron trigger for what is left.

import { featuresOf, openStorage } from '../../book/feature'
import { Scope, service } from '../../book/scope'
import { presentEvent } from '../../crm/events/service'
import { openSecret } from '../../crm/settings/secrets'
import type { Place, Storage } from '../../platform/db/storage'
import { isFinal } from '../../platform/errors'
import { describeError, log } from '../../platform/log'
import { problemWith } from '../../platform/public-url'
import { signature } from '../../platform/text/standard-webhooks'
import { MAX_WEBHOOKS, WEBHOOK_RETRY_SECONDS, WEBHOOK_TIMEOUT_MS, WEBHOOKS_PER_CRON_RUN } from './limits'
import { type Attempt, beginRound, type DueDelivery, endRound, findDueWebhooks, Held } from './repository'
import { Semaphore } from './semaphore'
import type { WebhookRow } from './tables'

// With one more attempt's timeout, this fits the 30 seconds that work may take after an answer.
const WORK_MS = 15_000
const SHARE_OF_CALLS = 0.3

// After this many failures in a row, it is the endpoint that is down, and not one event that is bad.
const FAILURES_BEFORE_PAUSE = 3
const LONGEST_PAUSE_MS = 3600_000

type Budget = { until: number; calls: number; working: Semaphore; failing: Semaphore }

// An invocation has six connections. A request that waited for one would use up its timeout there.
function newConnections(): Pick<Budget, 'working' | 'failing'> {
  return { working: new Semaphore(4), failing: new Semaphore(2) }
}

/** For the books that an invocation has written to. It has a cost of its own, and no idempotency key. */
export function deliverInBackground(invocation: Storage, places: Place[]): void {
  const { env, waitUntil, cost } = invocation
  if (cost.calls > cost.maxCalls / 2) return
  const storage = openStorage(featuresOf(invocation), env, waitUntil)
  const connections = newConnections()
  const work = places.map(({ database, number }) => deliverDue(storage, connections, database, MAX_WEBHOOKS, number))

  waitUntil(Promise.all(work).catch(warn))
}

export async function tendWebhooks(storage: Storage): Promise<void> {
  const connections = newConnections()
  await Promise.all(
    storage.databaseNames.map((name) => deliverDue(storage, connections, name, WEBHOOKS_PER_CRON_RUN).catch(warn)),
  )
}

/** Each endpoint on its own, so that a slow one holds up no other. */
async function deliverDue(
  storage: Storage,
  connections: ReturnType<typeof newConnections>,
  database: string,
  most: number,
  book?: number,
): Promise<void> {
  const budget = {
    ...connections,
    until: Date.now() + WORK_MS,
    calls: storage.cost.calls + storage.cost.maxCalls * SHARE_OF_CALLS,
  }
  const due = await findDueWebhooks(storage.database(database), most, book)
  const deliver = ({ webhook_id, ...place }: Omit<Place, 'database'> & { webhook_id: string }): Promise<void> =>
    deliverTo(Scope.open(storage, { ...place, database }, service('webhooks')), webhook_id, budget).catch(warn)
  await Promise.all(due.map(deliver))
}

function warn(error: unknown): void {
  if (!(error instanceof Held)) log('warn', { message: 'Delivering webhooks failed', error: describeError(error) })
}

async function deliverTo(scope: Scope, id: string, budget: Budget): Promise<void> {
  for (let hasWaited = false; ; ) {
    const { webhook, due } = await beginRound(scope, id, budget.until + 2 * WEBHOOK_TIMEOUT_MS)
    const attempts: Attempt[] = []
    let { failures } = webhook
    for (const delivery of due) {
      const connections = failures > 0 ? budget.failing : budget.working
      const made = await connections.run(async () => Date.now() <= budget.until && attempt(scope, webhook, delivery))
      if (!made) break
      attempts.push(made)
      failures = isUp(made) ? 0 : failures + 1
      if (failures >= FAILURES_BEFORE_PAUSE) break
    }
    const isDown = failures >= FAILURES_BEFORE_PAUSE && attempts.length > 0
    const pause = isDown ? Math.min(5000 * 4 ** (failures - FAILURES_BEFORE_PAUSE), LONGEST_PAUSE_MS) : 0
    const hasMore = await endRound(scope, id, attempts, failures, isDown ? Date.now() + pause : Date.now() - 1000)
    if (isDown || Date.now() > budget.until || scope.db.cost.calls >= budget.calls) return
    if (hasMore) continue
    // The first retry comes sooner than the cron trigger would.
    const retryAt = Math.min(...attempts.map(({ next_attempt_at }) => next_attempt_at ?? Number.POSITIVE_INFINITY))
    if (hasWaited || retryAt > budget.until) return
    hasWaited = true
    await scheduler.wait(Math.max(retryAt - Date.now(), 0))
  }
}

/** An endpoint that refuses one event for what it holds still takes the others. */
function isUp({ status, response_status }: Attempt): boolean {
  return status === 'delivered' || [400, 409, 413, 422].includes(response_status ?? 0)
}

async function attempt(scope: Scope, webhook: WebhookRow, delivery: DueDelivery): Promise<Attempt> {
  const { response_status = null, failure = null } = await send(scope, webhook, delivery)
  const [now, wait] = [Date.now(), failure === null ? undefined : WEBHOOK_RETRY_SECONDS[delivery.attempts]]
  return {
    event: delivery.event,
    status: failure === null ? 'delivered' : wait ? 'pending' : 'failed',
    attempts: delivery.attempts + 1,
    last_attempt_at: now,
    next_attempt_at: wait ? now + wait * 1000 : null,
    response_status,
    failure,
  }
}

async function send(
  scope: Scope,
  webhook: WebhookRow,
  delivery: DueDelivery,
): Promise<{ response_status?: number; failure?: string }> {
  const problem = problemWith(webhook.url, scope.storage.env.WEBHOOKS_ALLOW_LOOPBACK === 'true')
  if (problem) return { failure: `The URL is not allowed. ${problem}` }
  const { type, created_at, ...event } = presentEvent(delivery)
  const body = JSON.stringify({ type, timestamp: created_at, data: { ...event, workspace_id: scope.workspaceId } })
  const timestamp = String(Math.floor(Date.now() / 1000))
  try {
    const secret = await openSecret(scope, webhook.secret, "webhook's secret")
    const response = await fetch(webhook.url, {
      method: 'POST',
      headers: {
        'Content-Type': 'application/json',
        'User-Agent': 'Tagbook',
        'webhook-id': event.id,
        'webhook-timestamp': timestamp,
        'webhook-signature': await signature(secret, event.id, timestamp, body),
      },
      body,
      redirect: 'manual',
      signal: AbortSignal.timeout(WEBHOOK_TIMEOUT_MS),
    })
    await response.body?.cancel()
    const { ok, status } = response
    const isRedirect = status >= 300 && status < 400
    return {
      response_status: status,
      failure: ok
        ? undefined
        : `The endpoint answered ${status}${isRedirect ? ', and redirects are not followed' : ''}`,
    }
  } catch (error) {
    if (isFinal(error)) return { failure: error.message }
    const isLate = error instanceof Error && error.name === 'TimeoutError'
    return {
      failure: isLate ? `No answer came in ${WEBHOOK_TIMEOUT_MS / 1000} seconds` : 'The endpoint could not be reached',
    }
  }
}
