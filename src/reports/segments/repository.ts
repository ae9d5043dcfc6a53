import type { SQL } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import type { Scope } from '../../book/scope'
import { SIZES_SCHEDULE } from '../../crm/segments/repository'
import type { SegmentRow } from '../../crm/segments/tables'
import type { Day } from '../../platform/calendar'
import type { Database } from '../../platform/db/database'
import type { Place } from '../../platform/db/storage'
import { KEEP_SIZES_DAYS, SNAPSHOT_RETRY_MS, SNAPSHOTS_PER_READ } from '../limits'
import type { Period } from '../period'
import type { SizeRow } from '../tables'

const scheduleOf = (scope: Scope): SQL => sql`book = ${scope.book} AND name = ${SIZES_SCHEDULE}`

export type Counted = Pick<SizeRow, 'day' | 'size' | 'filter_digest'>
export type Uncounted = Pick<SegmentRow, 'id' | 'filter'>

export function findDueBooks(db: Database): Promise<Omit<Place, 'database'>[]> {
  return db.all(sql<Omit<Place, 'database'>>`
    SELECT workspace_id AS id, number, epoch FROM schedules CROSS JOIN books ON number = book AND status = 'open'
    WHERE due_at <= ${Date.now()} AND name = ${SIZES_SCHEDULE} ORDER BY due_at LIMIT ${SNAPSHOTS_PER_READ}`)
}

/** The turn then works out the next one, in the zone that holds by then. */
export function makeSnapshotDue(scope: Scope): SQL {
  return sql`UPDATE schedules SET due_at = ${Date.now()} WHERE ${scheduleOf(scope)}`
}

/** Of two runs that try at once, one succeeds. If it then fails, the snapshot is due again after a while. */
export async function takeSnapshotTurn(scope: Scope): Promise<boolean> {
  const now = Date.now()
  const [, taken] = await scope.db.write([
    scope.requireStatus('open'),
    sql`UPDATE schedules SET due_at = ${now + SNAPSHOT_RETRY_MS} WHERE ${scheduleOf(scope)} AND due_at <= ${now} RETURNING 1`,
  ])
  return taken.length > 0
}

function uncounted(scope: Scope, day: Day, since: number): SQL {
  return sql`
    segments WHERE book = ${scope.book} AND NOT EXISTS (
      SELECT 1 FROM segment_sizes
      WHERE book = ${scope.book} AND segment_id = segments.id AND day = ${day} AND counted_at >= ${since}
    )`
}

export function findUncounted(scope: Scope, day: Day, since: number): Promise<Uncounted[]> {
  return scope.db.all(
    sql<Uncounted>`SELECT id, filter FROM ${uncounted(scope, day, since)} LIMIT ${SNAPSHOTS_PER_READ}`,
  )
}

/** Stores nothing if the filter has been edited meanwhile. No total depends on a size, so the book keeps its version. */
export async function saveSize(scope: Scope, { id, filter }: Uncounted, counted: Counted): Promise<void> {
  const { day, size, filter_digest } = counted
  await scope.db.write(
    [
      scope.requireStatus('open'),
      sql`
        INSERT OR REPLACE INTO segment_sizes (book, segment_id, day, size, filter_digest, counted_at)
        SELECT book, id, ${day}, ${size}, ${filter_digest}, ${Date.now()} FROM segments
        WHERE book = ${scope.book} AND id = ${id} AND filter = ${filter}`,
      sql`DELETE FROM segment_sizes WHERE book = ${scope.book} AND segment_id = ${id} AND day <= ${day - KEEP_SIZES_DAYS}`,
    ],
    { isRepeatable: true },
  )
}

/** The next turn is at `next`, or at once if a segment is still uncounted. A workspace without segments gets none. */
export async function endSnapshotTurn(scope: Scope, day: Day, since: number, next: number): Promise<void> {
  const firstId = sql`SELECT min(segment_id) FROM segment_sizes WHERE book = ${scope.book}`
  await scope.db.write(
    [
      scope.requireStatus('open'),
      // It jumps from one segment's sizes to the next, where a plain NOT IN would read all of them.
      sql`
        WITH RECURSIVE sized (id) AS (${firstId} UNION ALL SELECT (${firstId} AND segment_id > id) FROM sized WHERE id IS NOT NULL)
        DELETE FROM segment_sizes WHERE book = ${scope.book} AND segment_id IN (
          SELECT id FROM sized WHERE NOT EXISTS (SELECT 1 FROM segments WHERE book = ${scope.book} AND segments.id = sized.id)
        )`,
      sql`
        UPDATE schedules SET due_at = iif(EXISTS (SELECT 1 FROM ${uncounted(scope, day, since)}), ${Date.now()}, ${next})
        WHERE ${scheduleOf(scope)}`,
      sql`DELETE FROM schedules WHERE ${scheduleOf(scope)} AND NOT EXISTS (SELECT 1 FROM segments WHERE book = ${scope.book})`,
    ],
    { isRepeatable: true },
  )
}

/** Oldest first, beginning with the last one before the period, which tells whether the filter has changed since. */
export function findSizes(scope: Scope, id: string, { first, last }: Period): Promise<Counted[]> {
  const own = sql`segment_sizes WHERE book = ${scope.book} AND segment_id = ${id}`
  return scope.db.all(sql<Counted>`
    SELECT day, size, filter_digest FROM ${own}
      AND day BETWEEN coalesce((SELECT max(day) FROM ${own} AND day < ${first}), ${first}) AND ${last}
    ORDER BY day`)
}
