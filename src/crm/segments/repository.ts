import type { SQL } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import type { Scope } from '../../book/scope'

/** The row of `schedules` by which the cron trigger counts a workspace's segments each day. */
export const SIZES_SCHEDULE = 'segment_sizes'

/** Makes it due now, if the workspace has a segment. One that is there already stays as it is. */
export function scheduleSizes(scope: Scope): SQL {
  return sql`
    INSERT OR IGNORE INTO schedules (book, name, due_at)
    SELECT book, ${SIZES_SCHEDULE}, ${Date.now()} FROM segments WHERE book = ${scope.book} LIMIT 1`
}
