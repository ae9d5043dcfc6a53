// A job's row changes in the same commit as the work that it stands for.
import { type SQL, sql } from 'drizzle-orm'
import type { Database } from '../../platform/db/database'
import { KEEP_FILES_DAYS, STALL_SECONDS } from '../../platform/limits'
import type { Scope } from '../scope'
import type { JobRow } from '../tables'

export type StoredJob = JobRow & { workspace_id: string; epoch: number }

/** The job was cancelled, or another runner has done this chunk. Nothing was written. */
export class Overtaken extends Error {
  override name = 'Overtaken'
}

const stallsAt = (): number => Date.now() + STALL_SECONDS * 1000

export function expiresAt(idleSince: number): number {
  return idleSince + KEEP_FILES_DAYS * 24 * 3600 * 1000
}

/**
 * Records that a job is running and has just made progress, or that it is idle until it expires. One that has
 * to wait long gives `wakeAt` and stops: the cron trigger then starts it again.
 */
export function markJob(scope: Scope, kind: JobRow['kind'], id: string, state: JobRow['state'], wakeAt?: number): SQL {
  const due = wakeAt ?? (state === 'running' ? stallsAt() : expiresAt(Date.now()))
  return sql`
    INSERT INTO jobs (id, book, kind, actor, state, due_at)
    VALUES (${id}, ${scope.book}, ${kind}, ${JSON.stringify(scope.actor)}, ${state}, ${due})
    ON CONFLICT DO UPDATE SET actor = excluded.actor, state = excluded.state, due_at = excluded.due_at, restarts = 0`
}

export function expireSoon(scope: Scope, ids: SQL): SQL {
  return sql`UPDATE jobs SET state = 'idle', due_at = ${stallsAt()} WHERE id IN (${ids}) AND +book = ${scope.book}`
}

export function forgetJob(scope: Scope, id: string): SQL {
  return sql`DELETE FROM jobs WHERE book = ${scope.book} AND id = ${id}`
}

const JOBS = sql`SELECT jobs.*, workspace_id, epoch FROM jobs CROSS JOIN books ON number = book AND status = 'open'`

export function findJob(db: Database, id: string): Promise<StoredJob | undefined> {
  return db.first(sql<StoredJob>`${JOBS} WHERE id = ${id}`)
}

export function findDueJobs(db: Database, state: JobRow['state'], dueBy: number, limit: number): Promise<StoredJob[]> {
  return db.all(sql<StoredJob>`${JOBS} WHERE state = ${state} AND due_at <= ${dueBy} ORDER BY due_at LIMIT ${limit}`)
}

export async function countRestart(db: Database, id: string): Promise<void> {
  await db.write([
    sql`UPDATE jobs SET restarts = restarts + 1, due_at = ${stallsAt()} WHERE id = ${id} AND state = 'running'`,
  ])
}
