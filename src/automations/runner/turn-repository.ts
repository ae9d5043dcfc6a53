// Taking, keeping and ending a runner's turn.

import type { SQL } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import { keyOf, wholeBook } from '../../book/key-range'
import type { Scope } from '../../book/scope'
import { settingsDocument } from '../../crm/settings/service'
import { StaleRead } from '../../platform/db/failures'
import type { Statement } from '../../platform/db/sql'
import { each, failIf, int } from '../../platform/db/sql'
import { EVENTS_AT_ONCE, RUNNER_LEASE_MS } from '../limits'
import type { Outlined } from '../repository'
import { parseOutlined, selectOutlines } from '../repository'
import type { RunnerRow } from '../tables'
import { hasWork, runnerOf, updateRunner } from './state-repository'

// The next runner may be on a machine whose clock is a little behind.
const CLOCK_SKEW_MS = 1_000

/** `target_ids` is there for an event about tags or a segment. `bytes` is the size of what names its contacts. */
export type EventHead = {
  sequence: number
  type: string
  actor_id: string | null
  cause: string | null
  target_ids: string | null
  bytes: number
}

export type Taken = { state: RunnerRow; isLive: boolean; automations: Outlined[]; events: EventHead[] }

/** Undefined where another runner is at work, or there is nothing to do. */
export async function takeTurn(scope: Scope, holder: string): Promise<Taken | undefined> {
  const [now, held] = [Date.now(), sql`${runnerOf(scope)} AND holder = ${holder}`]
  // No automation hears of what happened before it was switched on.
  const earliest = sql`(SELECT min(last_event) FROM automations WHERE book = ${scope.book} AND is_enabled)`
  const [, , [state], automations, events] = await scope.db.write([
    scope.requireStatus('open'),
    updateRunner(
      scope,
      sql`holder = ${holder}, held_until = ${now + RUNNER_LEASE_MS}, last_event = iif(due_at = 0, max(last_event, coalesce(${earliest}, 0)), last_event)`,
      sql`held_until <= ${now} AND ${hasWork()}`,
    ),
    sql<
      RunnerRow & { mode: string | null }
    >`SELECT *, ${settingsDocument.content(scope)} ->> '$.mail.mode' AS mode FROM ${held}`,
    selectOutlines(scope, sql`EXISTS (SELECT 1 FROM ${held}) AND is_enabled`),
    sql<EventHead>`
      SELECT key & 0xffffffff AS sequence, type, actor ->> 'id' AS actor_id, cause,
        iif(type GLOB 'tag.*assigned' OR type = 'segment.updated', target_ids, NULL) AS target_ids,
        octet_length(target_ids) + octet_length(details) + coalesce(octet_length(changed_fields), 0) AS bytes
      FROM events WHERE key > ${int(keyOf(scope, 0))} + (SELECT last_event FROM ${held} AND is_on) AND key <= ${int(wholeBook(scope).to)}
      ORDER BY key LIMIT ${EVENTS_AT_ONCE}`,
  ])
  return state && { state, isLive: state.mode === 'live', automations: automations.map(parseOutlined), events }
}

/** Fails a runner's commit where another has taken over, or a request has changed what there is to do. */
export function requireTurn(scope: Scope, { holder, revision }: RunnerRow): Statement {
  return failIf(
    sql`NOT EXISTS (SELECT 1 FROM ${runnerOf(scope)} AND holder = ${holder} AND revision = ${revision})`,
    () => new StaleRead(),
  )
}

/** What a commit leaves to do is found by the next turn, whether or not this one lives to its end. */
export function keepTurn(scope: Scope, { holder }: RunnerRow): SQL {
  return updateRunner(
    scope,
    sql`held_until = iif(holder = ${holder}, ${Date.now() + RUNNER_LEASE_MS}, held_until), due_at = 0`,
  )
}

/** `progress` has [id, last_event, taken] for automations that are further than `lastEvent`. */
export type Ending = { lastEvent: number; progress: [string, number, number][]; dueAt: number | null }

/** Gives the time at which there is work next. As one transaction, so an event is either seen here or finds the turn free. */
export async function endTurn(
  scope: Scope,
  { holder, revision }: RunnerRow,
  { lastEvent, progress, dueAt }: Ending,
): Promise<number | null> {
  const isMine = sql`holder = ${holder}`
  const isUnchanged = sql`EXISTS (SELECT 1 FROM ${runnerOf(scope)} AND ${isMine} AND revision = ${revision})`
  const [, , , , [next]] = await scope.db.write([
    scope.requireStatus('open'),
    sql`
      UPDATE automations SET last_event = value ->> 1, taken = value ->> 2 FROM ${each(progress)}
      WHERE book = ${scope.book} AND automations.id = value ->> 0 AND (last_event, taken) < (value ->> 1, value ->> 2) AND ${isUnchanged}`,
    updateRunner(
      scope,
      sql`holder = NULL, held_until = ${Date.now() - CLOCK_SKEW_MS}, last_event = max(last_event, ${lastEvent}), due_at = iif(revision = ${revision}, ${dueAt}, 0)`,
      isMine,
    ),
    sql`DELETE FROM ${runnerOf(scope)} AND NOT is_on AND mail ->> 'batch' IS NULL AND NOT EXISTS (SELECT 1 FROM automations WHERE book = ${scope.book})`,
    sql<{ due_at: number | null }>`SELECT iif(${hasWork()}, 0, due_at) AS due_at FROM ${runnerOf(scope)}`,
  ])
  return next?.due_at ?? null
}

/** It marks no progress of the book, so cached totals stay. */
export async function saveJob(scope: Scope, statement: Statement): Promise<void> {
  await scope.db.write([scope.requireStatus('open'), statement], { isRepeatable: true })
}

/** Says whether it needs a Workflow: a job that is there already has one. */
export async function startJob(scope: Scope, marking: SQL): Promise<boolean> {
  const [, running] = await scope.db.write([
    scope.requireStatus('open'),
    sql`SELECT 1 FROM jobs WHERE id = ${scope.workspaceId} AND due_at > ${Date.now()}`,
    sql`${marking} WHERE due_at <= ${Date.now()}`,
  ])
  return running.length === 0
}
