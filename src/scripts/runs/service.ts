import { v7 as uuid } from 'uuid'
import { commit } from '../../book/commit'
import { markJob } from '../../book/jobs/repository'
import { launchJob } from '../../book/jobs/runner'
import { requireAsSeen } from '../../book/records'
import type { Scope } from '../../book/scope'
import type { Statement } from '../../platform/db/sql'
import { unlisted } from '../../platform/errors'
import { Cursors, type Page, type PageQuery } from '../../platform/pages'
import { Id, isoTime, isoTimeOrNull } from '../../platform/schemas'
import { requireScripts } from '../availability'
import { recordEvent } from '../events'
import { scriptRecords } from '../repository'
import type { ScriptRow } from '../tables'
import { NO_COUNTS } from './journal'
import { findLastRuns, findRuns, requireNoOverlap, runRecords, type SummaryRow, trimHistory } from './repository'
import type { NewRun, Run, RunSummary, StartedRun } from './schemas'

const cursors = new Cursors('script runs', Id)

/** `seenAt` is the `updated_at` that the caller's page was drawn with. */
export async function startRun(
  scope: Scope,
  scriptId: string,
  { dry_run = false, code }: NewRun,
  seenAt?: string,
): Promise<StartedRun> {
  requireScripts(scope.storage.env)
  const script = await scriptRecords.get(scope, scriptId)
  requireAsSeen('script', script, seenAt, 'It was not run. Read it again first.')
  return launchRun(scope, { ...script, code: code ?? script.code }, dry_run, (run_id) => [
    scriptRecords.requireExisting(scope, scriptId),
    recordEvent(scope, 'script.started', [scriptId], { run_id, dry_run }),
  ])
}

/** `before` commits with the run, or prevents it. */
export async function launchRun(
  scope: Scope,
  script: ScriptRow,
  isDryRun: boolean,
  before: (id: string) => Statement[],
): Promise<StartedRun> {
  const started: StartedRun = { id: uuid(), status: 'running' }
  scope.storage.noteForRepeat(JSON.stringify(started))
  await commit(scope, [
    ...before(started.id),
    requireNoOverlap(scope, script.id, isDryRun),
    runRecords.insert(scope, {
      ...started,
      script_id: script.id,
      is_dry_run: Number(isDryRun),
      actor: JSON.stringify(scope.actor),
      public_url: scope.storage.publicUrl || script.public_url,
      code: script.code,
      created_at: Date.now(),
    }),
    markJob(scope, 'script', started.id, 'running'),
    trimHistory(scope, script.id),
  ])
  await launchJob(scope, started.id)
  return started
}

export async function listRuns(scope: Scope, scriptId: string, query: PageQuery): Promise<Page<RunSummary>> {
  const found = await findRuns(scope, scriptId, cursors.read(query.cursor), query)
  return cursors.page(found, query.limit, ({ id }) => id, summaryOf)
}

/** By the script's id, for those that have run for real. */
export async function lastRuns(scope: Scope, scriptIds: string[]): Promise<Map<string, RunSummary>> {
  return new Map((await findLastRuns(scope, scriptIds)).map((row) => [row.script_id, summaryOf(row)]))
}

export async function getRun(scope: Scope, scriptId: string, id: string): Promise<Run> {
  const row = await runRecords.find(scope, id)
  if (row?.script_id !== scriptId)
    throw unlisted(`This script has no run ${id}.`, 'GET /api/scripts/:id/runs lists those that are kept.')
  return { ...summaryOf(row), log: JSON.parse(row.log), changes: JSON.parse(row.changes) }
}

function summaryOf(row: SummaryRow): RunSummary {
  return {
    id: row.id,
    script_id: row.script_id,
    status: row.status,
    dry_run: row.is_dry_run === 1,
    actor: JSON.parse(row.actor),
    error: row.error,
    counts: { ...NO_COUNTS, ...JSON.parse(row.counts) },
    is_erased: row.is_erased === 1,
    created_at: isoTime(row.created_at),
    completed_at: isoTimeOrNull(row.completed_at),
  }
}
