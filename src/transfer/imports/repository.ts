import { type SQL, sql } from 'drizzle-orm'
import { commit } from '../../book/commit'
import { recordEvent, recordEventFrom } from '../../book/events'
import { JobRecords } from '../../book/jobs/records'
import { forgetJob, markJob } from '../../book/jobs/repository'
import type { Scope } from '../../book/scope'
import { type ImportFailuresRow, type ImportRow, imports } from '../../platform/db/schema'
import { failIf, only, query, type Statement } from '../../platform/db/sql'
import { MAX_UPLOADS } from '../../platform/limits'

export type Failure = { line: number; problem: string }

export type Progress = {
  from: number
  to: number
  created: number
  updated: number
  skipped: number
  failures: Failure[]
}

export const importRecords = new JobRecords<ImportRow>('import')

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

export type NewImport = Pick<ImportRow, 'id' | 'filename' | 'total_rows' | 'analysis' | 'plan'>

/** With a plan, it starts at once. `limit` fails it where other uploads have used the allowance up meanwhile. */
export async function insertImport(
  scope: Scope,
  row: NewImport,
  limit?: { since: number; error: () => Error },
): Promise<ImportRow> {
  const changes = [
    ...(limit ? [failIf(sql`(${selectLimitingUpload(scope)}) > ${limit.since}`, limit.error)] : []),
    query.insert(imports).values({ ...row, book: scope.book, status: 'pending', created_at: Date.now() }),
    recordEvent(scope, 'import.created', [row.id], { total_rows: row.total_rows }),
    ...(row.plan ? starting(scope, row.id, row.plan) : []),
  ]
  const [rows] = await commit(scope, changes, importRecords.select(scope, row.id))
  return only(rows)
}

function starting(scope: Scope, id: string, plan: string): Statement[] {
  return [
    importRecords.update(scope, id, sql`status = 'processing', plan = ${plan}`),
    markJob(scope, 'import', id, 'running'),
    recordEvent(scope, 'import.started', [id]),
  ]
}

function ending(
  scope: Scope,
  id: string,
  status: 'completed' | 'failed' | 'cancelled',
  failure: string | null = null,
): Statement[] {
  const counts = sql`
    SELECT json_array(id) AS target_ids,
      json_object('created_rows', created_rows, 'updated_rows', updated_rows, 'skipped_rows', skipped_rows, 'failed_rows', failed_rows) AS details
    FROM ${importRecords.one(scope, id)}`
  return [
    importRecords.update(scope, id, sql`status = ${status}, failure = ${failure}, completed_at = ${Date.now()}`),
    markJob(scope, 'import', id, 'idle'),
    recordEventFrom(scope, `import.${status}`, counts),
  ]
}

/** Starts or cancels an import, unless its status has moved on. */
export async function changeStatus(
  scope: Scope,
  id: string,
  change: { plan: string } | 'cancel',
  tooLate: () => Error,
): Promise<ImportRow> {
  const from = change === 'cancel' ? ['pending', 'processing'] : ['pending']
  const guard = importRecords.requireThat(scope, id, sql`status IN ${from}`, tooLate)
  const changes = change === 'cancel' ? ending(scope, id, 'cancelled') : starting(scope, id, change.plan)
  const [rows] = await commit(scope, [guard, ...changes], importRecords.select(scope, id))
  return only(rows)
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

export async function endImport(scope: Scope, id: string, failure?: string): Promise<void> {
  await commit(scope, [
    importRecords.requireRunning(scope, id),
    ...ending(scope, id, failure ? 'failed' : 'completed', failure),
  ])
}

/** The next chunks that had failures. */
export function findFailures(scope: Scope, id: string, from: number): Promise<ImportFailuresRow[]> {
  return scope.db.all(sql<ImportFailuresRow>`
    SELECT * FROM import_failures
    WHERE book = ${scope.book} AND import_id = ${id} AND position >= ${from} ORDER BY position LIMIT 20`)
}

export function discardImports(scope: Scope, which: SQL): Statement[] {
  return [
    sql`DELETE FROM import_failures WHERE book = ${scope.book} AND import_id IN (SELECT id FROM imports WHERE book = ${scope.book} AND ${which})`,
    ...importRecords.discard(scope, which),
  ]
}

export async function discardImport(scope: Scope, id: string): Promise<void> {
  await commit(scope, [importRecords.requireExisting(scope, id), ...discardImports(scope, sql`id = ${id}`)])
}

export async function forgetImport(scope: Scope, id: string): Promise<void> {
  await commit(scope, [
    sql`DELETE FROM import_failures WHERE book = ${scope.book} AND import_id = ${id}`,
    importRecords.delete(scope, id),
    forgetJob(scope, id),
  ])
}
