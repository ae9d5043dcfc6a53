// A job's progress is in D1, committed with its work. A Workflow only drives it, so one that is lost
// can be replaced, and two at once do no harm.

import { only } from '../../platform/db/sql'
import type { Storage } from '../../platform/db/storage'
import type { JobParams } from '../../platform/env'
import { isFinal } from '../../platform/errors'
import { JOB_STEP_CALLS, JOB_STEP_MS, JOBS_PER_CRON_RUN, MAX_D1_CALLS, MAX_JOB_RESTARTS } from '../../platform/limits'
import { describeError, log } from '../../platform/log'
import type { JobKind } from '../feature'
import { featuresOf } from '../feature'
import { Scope, WorkspaceGone } from '../scope'
import { countRestart, findDueJobs, findJob, Overtaken, type StoredJob } from './repository'

/** The features' kind of that name. They all hear of a job's end. */
function kindOf(storage: Storage, name: string): JobKind {
  const features = featuresOf(storage)
  const kind = only(features.flatMap(({ jobs }) => jobs?.[name] ?? []))
  const tell = async (scope: Scope, id: string): Promise<void> => {
    for (const { afterJob } of features) await afterJob?.(scope, name, id)
  }
  return {
    ...kind,
    async advance(scope, id) {
      const hasMore = await kind.advance(scope, id)
      if (!hasMore) await tell(scope, id)
      return hasMore
    },
    async fail(scope, id, reason) {
      await kind.fail(scope, id, reason)
      await tell(scope, id)
    },
  }
}

/** A failure is only logged: the job is stored, and the cron trigger starts it when it has stalled. */
export async function launchJob(scope: Scope, id: string): Promise<void> {
  await logFailure(id, () => scope.workflow.create({ params: { id, database: scope.place.database } }))
}

/** For the files of discarded jobs. A failure is only logged: the cron trigger deletes them when the jobs expire. */
export function deleteDiscarded(id: string, deletion: () => Promise<void>): Promise<void> {
  return logFailure(id, deletion)
}

/** One Workflow step. Says whether another is needed; throws where trying again may help. */
export async function runStep(storage: Storage, { id, database }: JobParams): Promise<boolean> {
  const job = await findJob(storage.database(database), id)
  if (job?.state !== 'running') return false
  const [scope, kind] = [scopeOf(storage, database, job), kindOf(storage, job.kind)]
  try {
    const until = Date.now() + JOB_STEP_MS
    while (storage.cost.calls < JOB_STEP_CALLS && Date.now() < until) if (!(await kind.advance(scope, id))) return false
    return true
  } catch (error) {
    if (error instanceof Overtaken) return false
    if (isFinal(error)) {
      // This step may have stored a file after the workspace's others were deleted.
      await logFailure(id, () =>
        error instanceof WorkspaceGone ? scope.files.deleteAll('') : kind.fail(scope, id, error.message),
      )
      return false
    }
    log('error', { job_id: id, message: 'A step of a job failed', error: describeError(error) })
    // Workflows keeps the message of an error, which might quote a contact.
    throw new Error('The step failed. The log has more.')
  } finally {
    log('info', { job_id: id, kind: job.kind, workspace_id: job.workspace_id, db: storage.cost })
  }
}

/** Restarts the jobs that have stalled, or after a reboot all that were running, and deletes expired ones. */
export async function tendJobs(storage: Storage, database: string, hasRebooted: boolean): Promise<void> {
  const db = storage.database(database)
  const [stalledBy, most] = hasRebooted ? [Number.MAX_SAFE_INTEGER, MAX_D1_CALLS / 4] : [Date.now(), JOBS_PER_CRON_RUN]
  for (const job of await findDueJobs(db, 'running', stalledBy, most)) {
    const scope = scopeOf(storage, database, job)
    await logFailure(job.id, async () => {
      if (job.restarts >= MAX_JOB_RESTARTS) {
        return kindOf(storage, job.kind).fail(
          scope,
          job.id,
          `It made no progress in ${job.restarts} attempts. The log has job ${job.id}.`,
        )
      }
      await countRestart(db, job.id)
      await launchJob(scope, job.id)
    })
  }
  for (const job of await findDueJobs(db, 'idle', Date.now(), JOBS_PER_CRON_RUN)) {
    await logFailure(job.id, () => kindOf(storage, job.kind).expire(scopeOf(storage, database, job), job.id))
  }
}

function scopeOf(storage: Storage, database: string, job: StoredJob): Scope {
  return Scope.open(
    storage,
    { id: job.workspace_id, number: job.book, database, epoch: job.epoch },
    JSON.parse(job.actor),
  )
}

async function logFailure(id: string, work: () => Promise<unknown>): Promise<void> {
  try {
    await work()
  } catch (error) {
    log('warn', { job_id: id, message: 'Starting or ending a job failed', error: describeError(error) })
  }
}
