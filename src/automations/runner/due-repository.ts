import { sql } from 'drizzle-orm'
import type { Scope } from '../../book/scope'
import { each } from '../../platform/db/sql'
import type { Queued } from '../sets-repository'
import { selectQueued } from '../sets-repository'

/** A place at which someone stands, and when the earliest of them came. `later` is the same after the time given for it. */
export type Head = { automation_id: string; step: string; since: number; later: number | null }

/**
 * It reads a few rows for each place that has people, however many those are. `cuts` has a time for some places, under
 * the automation's id and the place's key.
 */
export async function survey(
  scope: Scope,
  ids: string[],
  cuts: Record<string, number>,
): Promise<{ heads: Head[]; queued: Queued[] }> {
  const active = sql`enrolments INDEXED BY enrolments_place WHERE book = ${scope.book} AND automation_id = place.id AND status = 'active'`
  const [heads, queued] = await scope.db.batch([
    sql<Head>`
      WITH RECURSIVE place (id, key) AS (
        SELECT value, '' FROM ${each(ids)}
        UNION ALL SELECT id, (SELECT min(step) FROM ${active} AND step > place.key) FROM place WHERE key IS NOT NULL
      )
      SELECT id AS automation_id, key AS step, (SELECT min(since) FROM ${active} AND step = place.key) AS since,
        (SELECT min(since) FROM ${active} AND step = place.key AND since > ${JSON.stringify(cuts)} ->> ('$."' || id || key || '"')) AS later
      FROM place WHERE key > ''`,
    selectQueued(scope, ids),
  ])
  return { heads, queued }
}
