import { type SQL, sql } from 'drizzle-orm'
import { commit } from '../../book/commit'
import { JobRecords } from '../../book/jobs/records'
import { markJob } from '../../book/jobs/repository'
import type { Scope } from '../../book/scope'
import { each, failIf, query, type Statement } from '../../platform/db/sql'
import { GIVE_WAY_MS } from '../../platform/limits'
import { recordEvent, recordEventFrom } from './events'
import { MAX_UPLOADS } from './limits'
import { type ImportFailuresRow, type ImportRow, imports } from './tables'

/** `line` is a row's `placeOf`, which outside an archive is its line. */
export type Failure = { line: number; problem: string }

export type Progress = {
  from: number
  to: number
  created: number
  updated: number
  skipped: number
  failures: Failure[]
}

export const importRecords = new JobRecords<ImportRow, 'import'>('import', recordEventFrom, {
  details: sql`json_object('created_rows', created_rows, 'updated_rows', updated_rows, 'skipped_rows', skipped_rows, 'failed_rows', failed_rows)`,
  children: (scope, ids) => sql`DELETE FROM import_failures WHERE book = ${scope.book} AND import_id IN (${ids})`,
})

/** When the oldest of the last MAX_UPLOADS uploads was made, if there have been so many. */
function selectLimitingUpload(scope: Scope): SQL<{ created_at: number }> {
  return sql`
    SELECT min(created_at) AS created_at
    FROM (SELECT created_at FROM imports WHERE book = ${scope.book} ORDER BY id DESC LIMIT ${MAX_UPLOADS})
    HAVING count(*) = ${MAX_UPLOADS}`
}

export async function findLimitingUpload(scope: Scope): Promise<number | undefined> {
  return (await scope.db.first(selectLimitingUpload(scope)))?.created_at
}

/** Makes an upload's files expire, should its request die before it has a record. */
export async function reserveImport(scope: Scope, id: string): Promise<void> {
  await commit(scope, [markJob(scope, 'import', id, 'idle')])
}

export type NewImport = Pick<ImportRow, 'id' | 'filename' | 'total_rows' | 'analysis' | 'reading'>

/** What a confirmation has come to. While `checking` is there, the plan is a draft. */
export type Checked = { plan: string; checking: string | null }

/** With `checked`, it starts at once. `limit` fails it where other uploads have used the allowance up meanwhile. */
export function insertImport(
  scope: Scope,
  row: NewImport,
  checked: Checked | undefined,
  limit?: { since: number; error: () => Error },
): Promise<ImportRow> {
  const changes = [
    ...(limit ? [failIf(sql`(${selectLimitingUpload(scope)}) > ${limit.since}`, limit.error)] : []),
    query.insert(imports).values({ ...row, book: scope.book, status: 'pending', created_at: Date.now() }),
    recordEvent(scope, 'import.created', [row.id], { total_rows: row.total_rows }),
    ...(row.reading ? [markJob(scope, 'import', row.id, 'running')] : []),
    ...(checked ? starting(scope, row.id, checked) : []),
  ]
  return importRecords.save(scope, row.id, changes)
}

function starting(scope: Scope, id: string, { plan, checking }: Checked): Statement[] {
  return [
    importRecords.update(scope, id, sql`status = 'processing', plan = ${plan}, checking = ${checking}`),
    markJob(scope, 'import', id, 'running'),
    recordEvent(scope, 'import.started', [id]),
  ]
}

export function startImport(scope: Scope, id: string, checked: Checked, tooLate: () => Error): Promise<ImportRow> {
  const guard = importRecords.requireThat(scope, id, sql`status = 'pending'`, tooLate)
  return importRecords.save(scope, id, [guard, ...starting(scope, id, checked)])
}

/**
 * Commits a phase's progress, unless the record has moved on since it was read. A confirmation moves it on too, and
 * starts a runner of its own. With no changes, it only keeps the job from counting as stalled.
 */
export async function recordPhase(
  scope: Scope,
  { id, status, reading, checking }: ImportRow,
  changes: Partial<ImportRow>,
  state: 'running' | 'idle' = 'running',
): Promise<void> {
  await commit(scope, [
    importRecords.requireThat(scope, id, sql`status = ${status} AND reading IS ${reading} AND checking IS ${checking}`),
    importRecords.set(scope, id, { status, ...changes }),
    markJob(scope, 'import', id, state),
  ])
  // Locally, work that only calls R2 and D1 never lets another request in.
  await scheduler.wait(GIVE_WAY_MS)
}

/** A large upload can fail while it is still pending. */
export function failImport(scope: Scope, id: string, reason: string): Promise<ImportRow> {
  const guard = importRecords.requireThat(
    scope,
    id,
    sql`(status = 'processing' OR (status = 'pending' AND reading IS NOT NULL))`,
  )
  return importRecords.save(scope, id, [guard, ...importRecords.ending(scope, id, 'failed', reason)])
}

/** Of these folded names, those that no tag has. */
export async function findUnknownTagNames(scope: Scope, names: string[]): Promise<string[]> {
  const rows = await scope.db.all(sql<{ value: string }>`
    SELECT value FROM ${each(names)}
    WHERE NOT EXISTS (SELECT 1 FROM tags WHERE workspace_id = ${scope.workspaceId} AND folded_name = value)`)
  return rows.map(({ value }) => value)
}

/** Goes into the commit of the rows that it counts. */
export function recordProgress(
  scope: Scope,
  id: string,
  { from, to, created, updated, skipped, failures }: Progress,
): Statement[] {
  const byProblem = [...Map.groupBy(failures, ({ problem }) => problem)]
  const lines = byProblem.map(([problem, rows]) => [problem, rows.map(({ line }) => line)])
  return [
    importRecords.requireRunning(scope, id, from),
    importRecords.update(
      scope,
      id,
      sql`position = ${to}, created_rows = created_rows + ${created}, updated_rows = updated_rows + ${updated},
        skipped_rows = skipped_rows + ${skipped}, failed_rows = failed_rows + ${failures.length}`,
    ),
    sql`
      INSERT INTO import_failures (book, import_id, position, bytes, lines)
      SELECT ${scope.book}, ${id}, ${from}, ${to - from}, ${JSON.stringify(lines)} WHERE ${lines.length} > 0`,
    markJob(scope, 'import', id, 'running'),
  ]
}

/** The next chunks that had failures. */
export function findFailures(scope: Scope, id: string, from: number): Promise<ImportFailuresRow[]> {
  return scope.db.all(sql<ImportFailuresRow>`
    SELECT * FROM import_failures
    WHERE book = ${scope.book} AND import_id = ${id} AND position >= ${from} ORDER BY position LIMIT 20`)
}
