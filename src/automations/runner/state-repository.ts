// The row by which a workspace's runners take turns, and which tells the cron trigger whether there is work.

import type { SQL } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import { newestEvent } from '../../book/events'
import type { Scope } from '../../book/scope'
import type { Database } from '../../platform/db/database'
import type { Place } from '../../platform/db/storage'
import type { RunnerRow } from '../tables'

export const runnerOf = (scope: Scope): SQL => sql`automation_runners WHERE book = ${scope.book}`

export function updateRunner(scope: Scope, assignments: SQL, condition: SQL = sql`1`): SQL {
  return sql`UPDATE automation_runners SET ${assignments} WHERE book = ${scope.book} AND ${condition}`
}

export function hasEnabledAutomation(scope: Scope): SQL {
  return sql`EXISTS (SELECT 1 FROM automations WHERE book = ${scope.book} AND is_enabled)`
}

/** Commits last in each request that changes what there is to do. A runner that is at work then starts its turn anew. */
export function wakeRunner(scope: Scope): SQL {
  return sql`
    INSERT INTO automation_runners
      (book, slot, is_on, revision, held_until, due_at, last_event, last_number, clock_ahead, clock_goal, is_rewound, public_url)
    VALUES (${scope.book}, 0, ${hasEnabledAutomation(scope)}, 1, 0, 0, 0, 0, 0, 0, 0, ${scope.storage.publicUrl})
    ON CONFLICT DO UPDATE SET is_on = excluded.is_on, revision = revision + 1, due_at = 0,
      public_url = iif(excluded.public_url = '', public_url, excluded.public_url)`
}

export function needsRunner(scope: Scope): SQL {
  return sql`EXISTS (SELECT 1 FROM ${runnerOf(scope)} AND (is_on OR due_at = 0))`
}

/** Of a row of `automation_runners`. */
export function hasWork(): SQL {
  return sql`(due_at <= ${Date.now()} OR (is_on AND last_event < ${newestEvent(sql`automation_runners.book`)}))`
}

/** Those that have waited longest come first. */
export function findDueRunners(db: Database, most: number): Promise<Omit<Place, 'database'>[]> {
  return db.all(sql<Omit<Place, 'database'>>`
    SELECT workspace_id AS id, number, epoch FROM (
      SELECT book, held_until FROM automation_runners WHERE held_until <= ${Date.now()} AND ${hasWork()}
    ) CROSS JOIN books ON number = book AND status = 'open'
    ORDER BY held_until LIMIT ${most}`)
}

export function findRunner(scope: Scope): Promise<RunnerRow | undefined> {
  return scope.db.first(sql<RunnerRow>`SELECT * FROM ${runnerOf(scope)}`)
}

/** After a restart of the local server, no runner is left of those that were at work. */
export async function freeRunners(db: Database): Promise<void> {
  await db.write([sql`UPDATE automation_runners SET holder = NULL, held_until = 0 WHERE holder IS NOT NULL`])
}
