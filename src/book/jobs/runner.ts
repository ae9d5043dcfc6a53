// A job's progress is in D1, committed with its work. A Workflow only drives it, so one that is lost
// can be replaced, and two at once do no harm.

import type { JobRow } from '../../platform/db/schema'
import type { Storage } from '../../platform/db/storage'
import type { JobParams } from '../../platform/env'
import { isFinal } from '../../platform/errors'
import { JOB_STEP_CALLS, JOB_STEP_MS, JOBS_PER_CRON_RUN, MAX_D1_CALLS, MAX_JOB_RESTARTS } from '../../platform/limits'
import { describeError, log } from '../../platform/log'
import { Scope, WorkspaceGone } from '../scope'
import { countRestart, findDueJobs, findJob, Overtaken, type StoredJob } from './repository'

export type JobKind = {
  /** Commits some more of the work, and says whether any is left. */
  advance: (scope: Scope, id: string) => Promise<boolean>
  fail: (scope: Scope, id: string, reason: string) => Promise<void>
  /** Deletes the job, with its record and files. */
  expire: (scope: Scope, id: string) => Promise<void>
}

export type JobKinds = Record<JobRow['kind'], JobKind>

/** A failure is only logged: the job is stored, and the cron trigger starts it when it has stalled. */
export async function launchJob(scope: Scope, id: string): Promise<void> {
  await logFailure(id, () => scope.workflow.create({ params: { id, database: scope.place.database } }))
}

/** For the files of discarded jobs. A failure is only logged: the cron trigger deletes them when the jobs expire. */
export function deleteDiscarded(id: string, deletion: () => Promise<void>): Promise<void> {
  return logFailure(id, deletion)
}

/** One Workflow step. Says whether another is needed; throws where trying again may help. */
export async function runStep(storage: Storage, kinds: JobKinds, { id, database }: JobParams): Promise<boolean> {
  const job = await findJob(storage.database(database), id)
  if (job?.state !== 'running') return false
  const [scope, kind] = [scopeOf(storage, database, job), kinds[job.kind]]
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
export async function tendJobs(
  storage: Storage,
  database: string,
  kinds: JobKinds,
  hasRebooted: boolean,
): Promise<void> {
  const db = storage.database(database)
  const [stalledBy, most] = hasRebooted ? [Number.MAX_SAFE_INTEGER, MAX_D1_CALLS / 4] : [Date.now(), JOBS_PER_CRON_RUN]
  for (const job of await findDueJobs(db, 'running', stalledBy, most)) {
    const scope = scopeOf(storage, database, job)
    await logFailure(job.id, async () => {
      if (job.restarts >= MAX_JOB_RESTARTS) {
        return kinds[job.kind].fail(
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
    await logFailure(job.id, () => kinds[job.kind].expire(scopeOf(storage, database, job), job.id))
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
