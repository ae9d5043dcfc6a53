import { type SQL, sql } from 'drizzle-orm'
import type { Scope } from '../../book/scope'
import { DAY_MS } from '../../platform/schemas'

const WEEK_MS = 7 * DAY_MS
const A_MONDAY_MORNING = Date.parse('2024-01-01T08:00:00Z')

/** Makes the digest due next Monday at 08:00 UTC, or never. */
export function scheduleDigest(scope: Scope, isOn: boolean): SQL {
  const due = A_MONDAY_MORNING + (Math.floor((Date.now() - A_MONDAY_MORNING) / WEEK_MS) + 1) * WEEK_MS
  return isOn
    ? sql`INSERT INTO schedules (book, name, due_at) VALUES (${scope.book}, 'digest', ${due}) ON CONFLICT DO UPDATE SET due_at = excluded.due_at`
    : sql`DELETE FROM schedules WHERE book = ${scope.book} AND name = 'digest'`
}
