// A job's progress is in D1, committed with its work. A Workflow only drives it, so one that is lost
// can be replaced, and two at once do no harm.
import { WorkspaceGone } from '../book/commit'
import { Scope, type Storage } from '../book/scope'
import type { JobRow } from '../db/schema'
import { isFinal } from '../errors'
import { JOB_STEP_CALLS, JOBS_PER_CRON_RUN, MAX_D1_CALLS, MAX_JOB_RESTARTS } from '../limits'
import { describeError, log } from '../log'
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
  await logFailure(id, () => scope.workflow.create({ params: { id } }))
}

/** One Workflow step. Says whether another is needed; throws where trying again may help. */
export async function runStep(storage: Storage, kinds: JobKinds, id: string): Promise<boolean> {
  const job = await findJob(storage.db, id)
  if (job?.state !== 'running') return false
  const [scope, kind] = [scopeOf(storage, job), kinds[job.kind]]
  try {
    while (storage.db.cost.calls < JOB_STEP_CALLS) if (!(await kind.advance(scope, id))) return false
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
    log('info', { job_id: id, kind: job.kind, workspace_id: job.workspace_id, db: storage.db.cost })
  }
}

/** Restarts the jobs that have stalled, or after a reboot all that were running, and deletes expired ones. */
export async function tendJobs(storage: Storage, kinds: JobKinds, hasRebooted: boolean): Promise<void> {
  const [stalledBy, most] = hasRebooted ? [Number.MAX_SAFE_INTEGER, MAX_D1_CALLS / 2] : [Date.now(), JOBS_PER_CRON_RUN]
  for (const job of await findDueJobs(storage.db, 'running', stalledBy, most)) {
    const scope = scopeOf(storage, job)
    await logFailure(job.id, async () => {
      if (job.restarts >= MAX_JOB_RESTARTS) {
        return kinds[job.kind].fail(
          scope,
          job.id,
          `It made no progress in ${job.restarts} attempts. The log has job ${job.id}.`,
        )
      }
      await countRestart(storage.db, job.id)
      await launchJob(scope, job.id)
    })
  }
  for (const job of await findDueJobs(storage.db, 'idle', Date.now(), JOBS_PER_CRON_RUN)) {
    await logFailure(job.id, () => kinds[job.kind].expire(scopeOf(storage, job), job.id))
  }
}

function scopeOf(storage: Storage, job: StoredJob): Scope {
  return Scope.open(storage, { id: job.workspace_id, number: job.book }, JSON.parse(job.actor))
}

async function logFailure(id: string, work: () => Promise<unknown>): Promise<void> {
  try {
    await work()
  } catch (error) {
    log('warn', { job_id: id, message: 'Starting or ending a job failed', error: describeError(error) })
  }
}
