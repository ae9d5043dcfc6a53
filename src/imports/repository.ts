import { type SQL, sql } from 'drizzle-orm'
import { commit } from '../book/commit'
import { recordEvent, recordEventFrom } from '../book/events'
import type { Scope } from '../book/scope'
import { type ImportRow, imports } from '../db/schema'
import { failIf, jsonParts, only, query, type Statement } from '../db/sql'
import { forgetJob, listRecords, markJob, requirePosition } from '../jobs/repository'
import { MAX_UPLOADS } from '../limits'
import type { PageQuery } from '../pages'
import type { Row } from './read/table'

export type Failure = Row & { problem: string }

export type Progress = {
  from: number
  to: number
  created: number
  updated: number
  skipped: number
  failures: Failure[]
}

const recordOf = (scope: Scope, id: string): SQL => sql`imports WHERE book = ${scope.book} AND id = ${id}`

const selectImport = (scope: Scope, id: string): SQL<ImportRow> => sql`SELECT * FROM ${recordOf(scope, id)}`

function update(scope: Scope, id: string, assignments: SQL): SQL {
  return sql`UPDATE imports SET ${assignments} WHERE book = ${scope.book} AND id = ${id}`
}

export function findImport(scope: Scope, id: string): Promise<ImportRow | undefined> {
  return scope.db.first(selectImport(scope, id))
}

export function findImports(
  scope: Scope,
  before: string | undefined,
  page: PageQuery,
): Promise<{ rows: ImportRow[]; total: number | null }> {
  return listRecords<ImportRow>(scope, 'imports', before, page)
}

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
  const [rows] = await commit(scope, changes, selectImport(scope, row.id))
  return only(rows)
}

function starting(scope: Scope, id: string, plan: string): Statement[] {
  return [
    update(scope, id, sql`status = 'processing', plan = ${plan}`),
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
    FROM ${recordOf(scope, id)}`
  return [
    update(scope, id, sql`status = ${status}, failure = ${failure}, completed_at = ${Date.now()}`),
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
  const guard = failIf(sql`NOT EXISTS (SELECT 1 FROM ${recordOf(scope, id)} AND status IN ${from})`, tooLate)
  const changes = change === 'cancel' ? ending(scope, id, 'cancelled') : starting(scope, id, change.plan)
  const [rows] = await commit(scope, [guard, ...changes], selectImport(scope, id))
  return only(rows)
}

/** Goes into the commit of the rows that it counts. */
export function recordProgress(
  scope: Scope,
  id: string,
  { from, to, created, updated, skipped, failures }: Progress,
): Statement[] {
  return [
    requirePosition(recordOf(scope, id), from),
    update(
      scope,
      id,
      sql`position = ${to}, created_rows = created_rows + ${created}, updated_rows = updated_rows + ${updated},
        skipped_rows = skipped_rows + ${skipped}, failed_rows = failed_rows + ${failures.length}`,
    ),
    ...jsonParts(failures).map(
      (json) => sql`
        INSERT INTO import_failures (book, import_id, first_line, failures)
        SELECT ${scope.book}, ${id}, json ->> '$[0].line', json FROM (SELECT ${json} AS json)`,
    ),
    markJob(scope, 'import', id, 'running'),
  ]
}

export async function endImport(scope: Scope, id: string, failure?: string): Promise<void> {
  await commit(scope, [
    requirePosition(recordOf(scope, id)),
    ...ending(scope, id, failure ? 'failed' : 'completed', failure),
  ])
}

/** The failed rows after a line, a few chunks' worth at a time. */
export async function findFailures(scope: Scope, id: string, afterLine: number): Promise<Failure[]> {
  const rows = await scope.db.all(sql<{ failures: string }>`
    SELECT failures FROM import_failures
    WHERE book = ${scope.book} AND import_id = ${id} AND first_line > ${afterLine} ORDER BY first_line LIMIT 8`)
  return rows.flatMap(({ failures }) => JSON.parse(failures))
}

export async function deleteImport(scope: Scope, id: string): Promise<void> {
  await commit(scope, [
    sql`DELETE FROM import_failures WHERE book = ${scope.book} AND import_id = ${id}`,
    sql`DELETE FROM ${recordOf(scope, id)}`,
    forgetJob(scope, id),
  ])
}
