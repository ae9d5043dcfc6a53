import { type SQL, sql } from 'drizzle-orm'
import { Overtaken } from '../../book/jobs/repository'
import { Records } from '../../book/records'
import type { Scope } from '../../book/scope'
import { failIf, type Guard, listOf, type Statement } from '../../platform/db/sql'
import type { Storage } from '../../platform/db/storage'
import { TagbookError } from '../../platform/errors'
import type { PageQuery } from '../../platform/pages'
import { DAY_MS } from '../../platform/schemas'
import { KEEP_RUNS_DAYS, KEPT_RUNS_PER_SCRIPT, RUNS_EXPIRED_AT_ONCE } from '../limits'
import { scriptRecords } from '../repository'
import type { RunRow, ScriptRow } from '../tables'

export const runRecords = new Records<RunRow>('script_run')

export type SummaryRow = Omit<RunRow, 'book' | 'public_url' | 'alive_at' | 'code' | 'log' | 'changes'>
export type NamedRun = RunRow & Pick<ScriptRow, 'name'>
export type Progress = Pick<RunRow, 'counts' | 'log' | 'changes'>

const SUMMARY = sql`id, script_id, status, is_dry_run, is_erased, actor, counts, created_at, completed_at, error`
const ERASED_ERROR = 'The reason was removed when a contact was erased.'

export class StillRunning extends TagbookError {
  constructor() {
    super('CONFLICT', 'This script is still running. Wait for that run to end.')
  }
}

const runsOf = (scope: Scope, scriptId: string): SQL =>
  sql`script_runs WHERE book = ${scope.book} AND script_id = ${scriptId}`

/** Newest first. */
export async function findRuns(
  scope: Scope,
  scriptId: string,
  before: string | undefined,
  page: PageQuery,
): Promise<{ rows: SummaryRow[]; total: number | null }> {
  const runs = runsOf(scope, scriptId)
  const [, rows, [counted]] = await scope.db.batch([
    scriptRecords.requireExisting(scope, scriptId),
    sql<SummaryRow>`SELECT ${SUMMARY} FROM ${runs} ${before && sql`AND id < ${before}`} ORDER BY id DESC LIMIT ${page.limit + 1}`,
    sql<{ total: number }>`SELECT count(*) AS total FROM ${runs}`,
  ])
  return { rows, total: page.total ? (counted?.total ?? 0) : null }
}

/** Each script's latest that was no dry run. */
export function findLastRuns(scope: Scope, scriptIds: string[]): Promise<SummaryRow[]> {
  const last = sql`
    SELECT id FROM script_runs WHERE book = ${scope.book} AND script_id = value AND NOT is_dry_run ORDER BY id DESC LIMIT 1`
  return scope.db.all(sql<SummaryRow>`
    SELECT ${SUMMARY} FROM script_runs WHERE book = ${scope.book} AND id IN (SELECT (${last}) FROM ${listOf(scriptIds)})`)
}

export function findNamedRun(scope: Scope, id: string): Promise<NamedRun | undefined> {
  const name = sql`SELECT name FROM scripts WHERE book = ${scope.book} AND scripts.id = script_id`
  return scope.db.first(sql<NamedRun>`SELECT *, (${name}) AS name FROM ${runRecords.one(scope, id)}`)
}

/** A dry run and a real one may go on together. */
export function requireNoOverlap(scope: Scope, scriptId: string, isDryRun: boolean): Guard {
  const others = sql`${runsOf(scope, scriptId)} AND status = 'running' AND is_dry_run = ${Number(isDryRun)}`
  return failIf(sql`EXISTS (SELECT 1 FROM ${others})`, () => new StillRunning())
}

/** Fails unless the run is still going, and no other runner has been at it since `aliveAt`. */
export function requireUnclaimedSince(scope: Scope, id: string, aliveAt: number | null): Guard {
  return runRecords.requireThat(scope, id, sql`status = 'running' AND alive_at IS ${aliveAt}`, () => new Overtaken())
}

/** After an erase, the runner may still hold the person's data, so its text is not stored. */
export function storeProgress(scope: Scope, id: string, aliveAt: number, { counts, log, changes }: Progress): SQL {
  return runRecords.update(
    scope,
    id,
    sql`
      alive_at = ${aliveAt}, code = NULL, counts = ${counts},
      log = iif(is_erased, '[]', ${log}), changes = iif(is_erased, '[]', ${changes})`,
  )
}

export function storeEnd(scope: Scope, id: string, error: string | null): SQL {
  const outcome =
    error === null
      ? sql`status = 'completed'`
      : sql`status = 'failed', error = iif(is_erased, ${ERASED_ERROR}, ${error})`
  return runRecords.update(scope, id, sql`${outcome}, code = NULL, completed_at = ${Date.now()}`)
}

export function trimHistory(scope: Scope, scriptId: string): SQL {
  const runs = runsOf(scope, scriptId)
  const oldestKept = sql`SELECT id FROM ${runs} ORDER BY id DESC LIMIT 1 OFFSET ${KEPT_RUNS_PER_SCRIPT - 1}`
  return sql`DELETE FROM ${runs} AND id < (${oldestKept}) AND status != 'running'`
}

/** With their jobs. One that is running stops at its next sign of life. */
export function deleteRunsOf(scope: Scope, scriptId: string): Statement[] {
  const runs = runsOf(scope, scriptId)
  return [
    sql`DELETE FROM jobs WHERE id IN (SELECT id FROM ${runs}) AND +book = ${scope.book}`,
    sql`DELETE FROM ${runs}`,
  ]
}

export async function expireRuns(storage: Storage, database: string): Promise<void> {
  const expired = sql`
    SELECT rowid FROM script_runs
    WHERE created_at < ${Date.now() - KEEP_RUNS_DAYS * DAY_MS} AND status != 'running' LIMIT ${RUNS_EXPIRED_AT_ONCE}`
  await storage.database(database).write([sql`DELETE FROM script_runs WHERE rowid IN (${expired})`])
}

/** A script can write a person's data in any form, so no search would find it all. Every run loses its text. */
export function eraseRunTexts(scope: Scope): SQL {
  return sql`
    UPDATE script_runs SET is_erased = 1, log = '[]', changes = '[]', error = iif(error IS NULL, NULL, ${ERASED_ERROR})
    WHERE book = ${scope.book} AND NOT is_erased AND alive_at IS NOT NULL`
}

export function failRunning(scope: Scope, error: string): SQL {
  return sql`
    UPDATE script_runs SET status = 'failed', error = ${error}, code = NULL, completed_at = ${Date.now()}
    WHERE book = ${scope.book} AND status = 'running'`
}
