import { type SQL, sql } from 'drizzle-orm'
import type { Scope } from '../../book/scope'
import { dayAt, dayOf, startOf } from '../../platform/calendar'

const A_MONDAY = dayOf('2024-01-01')
const DIGEST_HOUR = 8

const digestOf = (scope: Scope): SQL => sql`book = ${scope.book} AND name = 'digest'`

/** Makes the digest due on the next Monday morning in the zone. */
export function scheduleDigest(scope: Scope, zone: string): SQL {
  const now = Date.now()
  const monday = A_MONDAY + Math.floor((dayAt(now, zone) - A_MONDAY) / 7) * 7
  const thisWeek = startOf(monday, zone, DIGEST_HOUR)
  const due = thisWeek > now ? thisWeek : startOf(monday + 7, zone, DIGEST_HOUR)
  return sql`INSERT INTO schedules (book, name, due_at) VALUES (${scope.book}, 'digest', ${due}) ON CONFLICT DO UPDATE SET due_at = excluded.due_at`
}

export function unscheduleDigest(scope: Scope): SQL {
  return sql`DELETE FROM schedules WHERE ${digestOf(scope)}`
}

/** The digest keeps its Monday, so that a change of zone on that day neither repeats nor skips it. */
export async function moveDigest(scope: Scope, from: string, to: string): Promise<SQL> {
  const row = await scope.db.first(sql<{ due_at: number }>`SELECT due_at FROM schedules WHERE ${digestOf(scope)}`)
  if (!row) return scheduleDigest(scope, to)
  // The cron trigger may send it meanwhile, and move it on by a week.
  const monday = dayAt(row.due_at, from)
  const due = sql`iif(due_at = ${row.due_at}, ${startOf(monday, to, DIGEST_HOUR)}, ${startOf(monday + 7, to, DIGEST_HOUR)})`
  return sql`UPDATE schedules SET due_at = ${due} WHERE ${digestOf(scope)}`
}

/** For the commit that changes the settings, whose guard covers this too. */
export function storeLogo(scope: Scope, base64: string | null): SQL {
  return sql`
    INSERT INTO documents (book, name, revision, content) VALUES (${scope.book}, 'logo', 1, ${JSON.stringify({ base64 })})
    ON CONFLICT DO UPDATE SET revision = revision + 1, content = excluded.content`
}
