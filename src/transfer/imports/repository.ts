import { type SQL, sql } from 'drizzle-orm'
import { commit } from '../../book/commit'
import { changeConsent } from '../../book/consent'
import { JobRecords } from '../../book/jobs/records'
import { expiresAt, markJob } from '../../book/jobs/repository'
import { addToList, startList } from '../../book/lists'
import type { Scope } from '../../book/scope'
import type { Outcome } from '../../crm/contacts/bulk/upsert'
import { each, failIf, listOf, query, type Statement } from '../../platform/db/sql'
import { GIVE_WAY_MS } from '../../platform/limits'
import { recordEvent, recordEventFrom } from './events'
import { MAX_ORIGINS_TRIED, MAX_UPLOADS } from './limits'
import { type ImportFailuresRow, type ImportRow, imports } from './tables'

/** `line` is a row's `placeOf`, which outside an archive is its line. */
export type Failure = { line: number; problem: string }

export type Progress = {
  from: number
  to: number
  /** The ids of the rows' contacts. */
  outcome: Omit<Outcome, 'errors'>
  failures: Failure[]
}

export const importRecords = new JobRecords<ImportRow, 'import'>('import', recordEventFrom, {
  details: sql`json_object('created_rows', created_rows, 'updated_rows', updated_rows, 'skipped_rows', skipped_rows, 'failed_rows', failed_rows)`,
  children: (scope, ids) => [
    sql`DELETE FROM import_failures WHERE book = ${scope.book} AND import_id IN (${ids})`,
    sql`DELETE FROM contact_lists WHERE book = ${scope.book} AND id IN (${ids})`,
  ],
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
    startList(scope, row.id),
    recordEvent(scope, 'import.created', [row.id], { total_rows: row.total_rows }),
    ...(row.reading ? [markJob(scope, 'import', row.id, 'running')] : []),
    ...(checked ? starting(scope, row.id, checked) : []),
  ]
  return importRecords.save(scope, row.id, changes)
}

function starting(scope: Scope, id: string, { plan, checking }: Checked): Statement[] {
  return [
    importRecords.update(
      scope,
      id,
      sql`status = 'processing', plan = ${plan}, checking = ${checking},
        dry_run = iif(dry_run ->> '$.report.status' = 'running', NULL, dry_run)`,
    ),
    markJob(scope, 'import', id, 'running'),
    recordEvent(scope, 'import.started', [id]),
  ]
}

export function startImport(scope: Scope, id: string, checked: Checked, tooLate: () => Error): Promise<ImportRow> {
  const guard = importRecords.requireThat(scope, id, sql`status = 'pending'`, tooLate)
  return importRecords.save(scope, id, [guard, ...starting(scope, id, checked)])
}

/** In place of an earlier one. With `hasMore`, the job is to go on with it. */
export function storeDryRun(
  scope: Scope,
  record: ImportRow,
  dry_run: string,
  hasMore: boolean,
  tooLate: () => Error,
): Promise<ImportRow> {
  const { id } = record
  return importRecords.save(scope, id, [
    importRecords.requireThat(scope, id, sql`status = 'pending'`, tooLate),
    importRecords.set(scope, id, { dry_run }),
    marking(scope, record, hasMore ? 'running' : 'idle'),
  ])
}

/** One that is pending expires a fixed time after its upload. */
function marking(scope: Scope, { id, created_at }: ImportRow, state: 'running' | 'idle'): Statement {
  return markJob(scope, 'import', id, state, state === 'idle' ? expiresAt(created_at) : undefined)
}

/**
 * Commits a phase's progress, unless the record has moved on since it was read. A confirmation moves it on too, and
 * starts a runner of its own. With no changes, it only keeps the job from counting as stalled.
 */
export async function recordPhase(
  scope: Scope,
  record: ImportRow,
  changes: Partial<ImportRow>,
  state: 'running' | 'idle' = 'running',
): Promise<void> {
  const { id, status, reading, checking, dry_run } = record
  const isSame = sql`status = ${status} AND reading IS ${reading} AND checking IS ${checking} AND dry_run IS ${dry_run}`
  await commit(scope, [
    importRecords.requireThat(scope, id, isSame),
    importRecords.set(scope, id, { status, ...changes }),
    marking(scope, record, state),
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
  { from, to, outcome: { created, updated, skipped }, failures }: Progress,
): Statement[] {
  const byProblem = [...Map.groupBy(failures, ({ problem }) => problem)]
  const lines = byProblem.map(([problem, rows]) => [problem, rows.map(({ line }) => line)])
  return [
    importRecords.requireRunning(scope, id, from),
    importRecords.update(
      scope,
      id,
      sql`position = ${to}, created_rows = created_rows + ${created.length}, updated_rows = updated_rows + ${updated.length},
        skipped_rows = skipped_rows + ${skipped.length}, failed_rows = failed_rows + ${failures.length}`,
    ),
    sql`
      INSERT INTO import_failures (book, import_id, position, bytes, lines)
      SELECT ${scope.book}, ${id}, ${from}, ${to - from}, ${JSON.stringify(lines)} WHERE ${lines.length} > 0`,
    ...addToList(scope, id, from, { ids: [...created, ...updated], known: updated }),
    markJob(scope, 'import', id, 'running'),
  ]
}

/** The next chunks that had failures. */
export function findFailures(scope: Scope, id: string, from: number): Promise<ImportFailuresRow[]> {
  return scope.db.all(sql<ImportFailuresRow>`
    SELECT * FROM import_failures
    WHERE book = ${scope.book} AND import_id = ${id} AND position >= ${from} ORDER BY position LIMIT 20`)
}

/** Subscribes the contacts of a chunk, in its commit. Those who have opted out are passed over. */
export function subscribe(scope: Scope, ids: string[], categories: string[]): Statement[] {
  const keys = sql`SELECT key FROM contacts WHERE book = ${scope.book} AND id IN ${listOf(ids)}`
  return categories.flatMap((category) => changeConsent(scope, keys, { category, status: 'subscribed' }))
}

/** Those that had most of these columns, the newest first. */
export function findImportsWithFailures(
  scope: Scope,
  headers: string[],
): Promise<Pick<ImportRow, 'id' | 'filename' | 'plan'>[]> {
  const shared = sql`SELECT count(*) FROM json_each(analysis, '$.suggestions') WHERE value ->> 'header' IN ${listOf(headers)}`
  return scope.db.all(sql<Pick<ImportRow, 'id' | 'filename' | 'plan'>>`
    SELECT id, filename, plan FROM imports WHERE book = ${scope.book} AND failed_rows > 0 AND 2 * (${shared}) >= ${headers.length}
    ORDER BY id DESC LIMIT ${MAX_ORIGINS_TRIED}`)
}
