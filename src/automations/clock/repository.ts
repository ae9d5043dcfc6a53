import type { SQL } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import type { Scope } from '../../book/scope'
import type { Statement } from '../../platform/db/sql'
import { failIf } from '../../platform/db/sql'
import { conflict, invalid } from '../../platform/errors'
import { CHUNK_CONTACTS } from '../../platform/limits'
import { DAY_MS } from '../../platform/schemas'
import { MAX_CLOCK_DAYS } from '../limits'
import { runnerOf, updateRunner } from '../runner/state-repository'

export function setClockGoal(scope: Scope, by: number): Statement[] {
  const tooFar = (): Error =>
    invalid({ path: 'days', message: `The clock can be ${MAX_CLOCK_DAYS} days ahead. Put it back first` })
  return [
    failIf(sql`NOT EXISTS (SELECT 1 FROM automations WHERE book = ${scope.book})`, () =>
      conflict('This workspace has no automation, and nothing else goes by this clock.'),
    ),
    failIf(sql`(SELECT clock_goal FROM ${runnerOf(scope)}) + ${by} > ${MAX_CLOCK_DAYS * DAY_MS}`, tooFar),
    updateRunner(scope, sql`clock_goal = clock_goal + ${by}`),
  ]
}

export function setClockAhead(scope: Scope, ahead: number): SQL {
  return updateRunner(scope, sql`clock_ahead = ${ahead}`)
}

/** Schedules and segments are looked at afresh. */
export function putClockBack(scope: Scope): SQL[] {
  const ahead = sql`(SELECT clock_ahead FROM ${runnerOf(scope)})`
  return [
    sql`UPDATE automations SET backlog_before = min(backlog_before, ${Date.now()}), backlog_at = 0 WHERE book = ${scope.book} AND ${ahead} > 0`,
    updateRunner(scope, sql`is_rewound = is_rewound OR clock_ahead > 0, clock_ahead = 0, clock_goal = 0`),
  ]
}

/** Some of the live enrolments that came to their place after now. */
function someOfTheFuture(scope: Scope): SQL {
  return sql`
    SELECT contact_key, automation_id, number FROM enrolments INDEXED BY enrolments_place
    WHERE book = ${scope.book} AND automation_id IN (SELECT id FROM automations WHERE book = ${scope.book})
      AND status = 'active' AND since > ${Date.now()} LIMIT ${CHUNK_CONTACTS}`
}

export function bringBackEnrolments(scope: Scope): SQL[] {
  return [
    sql`UPDATE enrolments SET since = ${Date.now()} WHERE (contact_key, automation_id, number) IN (${someOfTheFuture(scope)})`,
    updateRunner(scope, sql`is_rewound = EXISTS (${someOfTheFuture(scope)})`),
  ]
}
