// The answers that the isolate holds. One that a filter will want catches up in the request's first call.

import { sql } from 'drizzle-orm'
import { hasPoints, newestPoint, newestPosition, parsePoint } from '../../../book/index/changes'
import { Held } from '../../../book/index/held'
import type { IndexReader } from '../../../book/index/reader'
import type { Scope } from '../../../book/scope'
import { only } from '../../../platform/db/sql'
import { CATCH_UP_COST } from '../limits'
import { changesWorth, costOf, type Draft, selectTested, type Tested, withTested } from './catch-up'
import { type Condition, canonical, isByClock } from './condition'

const answers = new Held<Draft>('answer')

/** By the filter as it was sent, whose meaning is only known after that first call. */
const lastMeanings = new Held<string>('filter')

/** It must not be changed. */
export function heldAnswer(index: IndexReader, condition: Condition): Draft | undefined {
  const draft = index.holds ? answers.get(index.scope.workspaceId, canonical(condition)) : undefined
  return draft && index.changesSince(draft.points[0]) <= changesWorth(draft.rows, condition) ? draft : undefined
}

export function holdAnswer(index: IndexReader, draft: Draft): void {
  if (index.holds && !isByClock(draft.condition)) hold(index.scope, canonical(draft.condition), { ...draft })
}

function hold({ workspaceId }: Scope, meaning: string, draft: Draft): void {
  answers.set(workspaceId, meaning, draft, draft.bits.length + 4 * meaning.length)
}

export function noteMeaning(index: IndexReader, filter: string, condition: Condition): void {
  const meaning = index.holds && canonical(condition)
  if (meaning) lastMeanings.set(index.scope.workspaceId, filter, meaning, 2 * meaning.length)
}

export function expectAnswer(scope: Scope, filter: string): void {
  const meaning = lastMeanings.get(scope.workspaceId, filter)
  const draft = meaning && answers.get(scope.workspaceId, meaning)
  if (!draft) return
  const { condition, points, rows } = draft
  const [after] = only(points)
  const last = after + Math.min(changesWorth(rows, condition), CATCH_UP_COST / costOf(condition))
  const isNear = sql`${newestPosition(scope)} <= ${last}`
  const statement = sql<Tested & { point: string | null }>`
    SELECT iif(${isNear} AND ${hasPoints(scope, points)}, ${newestPoint(scope)}, NULL) AS point, NULL AS sequence, NULL AS holds, NULL AS searched
    UNION ALL SELECT NULL, * FROM (${selectTested(scope, condition, after, sql`iif(${isNear}, ${last}, 0)`)})`
  scope.db.readAlong(statement, ([first, ...tested]) => {
    const point = parsePoint(first?.point)
    if (point) hold(scope, meaning, { ...draft, bits: withTested(draft, tested), points: [point] })
  })
}
