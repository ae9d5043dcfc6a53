// A job's row changes in the same commit as the work that it stands for.
import { type SQL, sql } from 'drizzle-orm'
import type { Scope } from '../book/scope'
import type { Database } from '../db/database'
import type { JobRow } from '../db/schema'
import { failIf, type Guard } from '../db/sql'
import { KEEP_FILES_DAYS, STALL_SECONDS } from '../limits'
import type { PageQuery } from '../pages'

export type StoredJob = JobRow & { workspace_id: string }

/** The job was cancelled, or another runner has done this chunk. Nothing was written. */
export class Overtaken extends Error {
  override name = 'Overtaken'
}

const stallsAt = (): number => Date.now() + STALL_SECONDS * 1000

export function expiresAt(idleSince: number): number {
  return idleSince + KEEP_FILES_DAYS * 24 * 3600 * 1000
}

/** Records that a job is running and has just made progress, or that it is idle until it expires. */
export function markJob(scope: Scope, kind: JobRow['kind'], id: string, state: JobRow['state']): SQL {
  const due = state === 'running' ? stallsAt() : expiresAt(Date.now())
  return sql`
    INSERT INTO jobs (id, book, kind, actor, state, due_at)
    VALUES (${id}, ${scope.book}, ${kind}, ${JSON.stringify(scope.actor)}, ${state}, ${due})
    ON CONFLICT DO UPDATE SET actor = excluded.actor, state = excluded.state, due_at = excluded.due_at, restarts = 0`
}

export function forgetJob(scope: Scope, id: string): SQL {
  return sql`DELETE FROM jobs WHERE book = ${scope.book} AND id = ${id}`
}

/** Lets a chunk commit only where its job is still running, at the position that the chunk starts from. */
export function requirePosition(record: SQL, position?: number): Guard {
  const there = position === undefined ? undefined : sql`AND position = ${position}`
  return failIf(sql`NOT EXISTS (SELECT 1 FROM ${record} AND status = 'processing' ${there})`, () => new Overtaken())
}

/** A page of a workspace's imports or exports, newest first. Their ids are in order of time. */
export function listRecords<Row>(
  scope: Scope,
  table: 'imports' | 'exports',
  before: string | undefined,
  page: PageQuery,
): Promise<{ rows: Row[]; total: number | null }> {
  const records = sql`${sql.identifier(table)} WHERE book = ${scope.book}`
  return scope.db.list(
    sql<Row>`SELECT * FROM ${records} ${before && sql`AND id < ${before}`} ORDER BY id DESC LIMIT ${page.limit + 1}`,
    page.total && sql`SELECT count(*) AS total FROM ${records}`,
  )
}

const JOBS = sql`SELECT jobs.*, workspace_id FROM jobs CROSS JOIN books ON number = book AND status = 'open'`

export function findJob(db: Database, id: string): Promise<StoredJob | undefined> {
  return db.first(sql<StoredJob>`${JOBS} WHERE id = ${id}`)
}

export function findDueJobs(db: Database, state: JobRow['state'], dueBy: number, limit: number): Promise<StoredJob[]> {
  return db.all(sql<StoredJob>`${JOBS} WHERE state = ${state} AND due_at <= ${dueBy} ORDER BY due_at LIMIT ${limit}`)
}

export async function countRestart(db: Database, id: string): Promise<void> {
  await db.all(
    sql`UPDATE jobs SET restarts = restarts + 1, due_at = ${stallsAt()} WHERE id = ${id} AND state = 'running'`,
  )
}
