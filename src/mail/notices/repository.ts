import { sql } from 'drizzle-orm'
import { layoutOf } from '../../book/layout'
import type { Scope } from '../../book/scope'
import { scheduleDigest } from '../../crm/settings/repository'
import type { Database } from '../../platform/db/database'
import type { Place } from '../../platform/db/storage'

export function findDueDigests(db: Database, most: number): Promise<Omit<Place, 'database'>[]> {
  return db.all(sql<Omit<Place, 'database'>>`
    SELECT workspace_id AS id, number, epoch FROM schedules CROSS JOIN books ON number = book AND status = 'open'
    WHERE due_at <= ${Date.now()} AND name = 'digest' ORDER BY due_at LIMIT ${most}`)
}

/** Moves it on to next week. Of two that try at once, only one succeeds. */
export async function takeDigest(scope: Scope): Promise<boolean> {
  const { timeZone } = await layoutOf(scope)
  const [due] = await scope.db.write([
    sql`SELECT 1 FROM schedules WHERE book = ${scope.book} AND name = 'digest' AND due_at <= ${Date.now()}`,
    scope.requireStatus('open'),
    scheduleDigest(scope, timeZone),
  ])
  return due.length > 0
}

export function findCampaignsSince(
  scope: Scope,
  time: number,
  most: number,
): Promise<{ name: string; sent: number; clicked: number }[]> {
  return scope.db.all(sql<{ name: string; sent: number; clicked: number }>`
    SELECT name, coalesce(counts ->> 'sent', 0) AS sent, coalesce(counts ->> 'clicked', 0) AS clicked FROM campaigns
    WHERE book = ${scope.book} AND started_at >= ${time} ORDER BY started_at DESC LIMIT ${most}`)
}
