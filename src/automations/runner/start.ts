// The three ways in which a runner starts: after a write, by the cron trigger, and as a job for what those leave.

import type { JobKind } from '../../book/feature'
import { featuresOf, openStorage, runAfterWrites } from '../../book/feature'
import { forgetJob, markJob } from '../../book/jobs/repository'
import { launchJob } from '../../book/jobs/runner'
import { Scope, service, WorkspaceBusy, WorkspaceGone } from '../../book/scope'
import { LONGEST_JOB_SLEEP_MS } from '../../mail/campaigns/limits'
import type { Place, Storage } from '../../platform/db/storage'
import { JOB_STEP_CALLS } from '../../platform/limits'
import { describeError, log } from '../../platform/log'
import { RUNNER_WORK_MS, RUNNERS_PER_CRON_RUN } from '../limits'
import { TagBusy } from '../plan'
import { findDueRunners, freeRunners } from './state-repository'
import { saveJob, startJob } from './turn-repository'
import { work } from './work'

const SHARE_OF_CALLS = 0.3

export const JOB = 'automations'

const open = (storage: Storage, place: Place): Scope => Scope.open(storage, place, service('automations'))

/** For the books that an invocation has written to. It has no idempotency key, and goes on counting the invocation's calls. */
export function runInBackground(invocation: Storage, places: Place[]): void {
  const { env, waitUntil, cost } = invocation
  const storage = openStorage(featuresOf(invocation), env, waitUntil)
  storage.cost.calls = cost.calls
  // After a request that has used many calls, there are just enough left to start a job.
  const run =
    cost.calls > cost.maxCalls / 2
      ? Promise.all(places.map((place) => handOver(open(storage, place))))
      : runAll(storage, places, true)
  waitUntil(run.catch(warn))
}

export async function tendAutomations(storage: Storage, database: string, hasRebooted: boolean): Promise<void> {
  if (hasRebooted) await freeRunners(storage.database(database))
  const due = await findDueRunners(storage.database(database), RUNNERS_PER_CRON_RUN)
  await runAll(
    storage,
    due.map((place) => ({ ...place, database })),
    false,
  )
}

/** With `mayWait`, it sits out a wait of a few seconds. */
async function runAll(storage: Storage, places: Place[], mayWait: boolean): Promise<void> {
  const { cost } = storage
  const [until, share] = [Date.now() + RUNNER_WORK_MS, cost.maxCalls * SHARE_OF_CALLS]
  const [workCalls, mostCalls] = [
    cost.calls + (storage.env.JOBS && places.length > 1 ? share / 2 : share),
    cost.calls + share,
  ]
  const isSpent = (): boolean => Date.now() >= until || cost.calls >= workCalls
  for (const place of places) {
    if (cost.calls >= mostCalls) break
    const scope = open(storage, place)
    const run = async (): Promise<void> => {
      let next = isSpent() ? 0 : await work(scope, isSpent)
      while (mayWait && next !== null && next < until && !isSpent() && (await sleptUntil(next)))
        next = await work(scope, isSpent)
      if (next !== null && next < Date.now() + LONGEST_JOB_SLEEP_MS / 2) await handOver(scope)
    }
    await run().catch(warn)
  }
  // Webhooks and other workspaces hear of what has been done. These workspaces have had their turn.
  for (const [hook, written] of storage.written)
    if (Object(hook).run === runInBackground) for (const { id } of places) written.delete(id)
  runAfterWrites(storage)
}

/** Says whether that time has come. A clock that stands still must not make a runner wait for ever. */
async function sleptUntil(time: number): Promise<boolean> {
  await scheduler.wait(Math.max(time - Date.now(), 0) + 5)
  return Date.now() >= time
}

/** Without Workflows, the cron trigger goes on with the work. A workspace has one such job, under its own id. */
async function handOver(scope: Scope): Promise<void> {
  if (scope.storage.env.JOBS && (await startJob(scope, markJob(scope, JOB, scope.workspaceId, 'running'))))
    await launchJob(scope, scope.workspaceId)
}

async function forget(scope: Scope, id: string): Promise<void> {
  await saveJob(scope, forgetJob(scope, id))
}

export const runnerJob: JobKind = {
  async advance(scope, id) {
    const until = Date.now() + 4 * RUNNER_WORK_MS
    const next = await work(scope, () => Date.now() >= until || scope.db.cost.calls >= 2 * JOB_STEP_CALLS)
    const isSoon = next !== null && next < Date.now() + LONGEST_JOB_SLEEP_MS / 2
    const hasMore = isSoon && (await sleptUntil(next))
    await (hasMore ? saveJob(scope, markJob(scope, JOB, id, 'running')) : forget(scope, id))
    return hasMore
  },
  // All progress is in the runner's row, from which the cron trigger goes on.
  fail: forget,
  expire: forget,
}

function warn(error: unknown): void {
  if (!(error instanceof WorkspaceBusy || error instanceof WorkspaceGone || error instanceof TagBusy))
    log('warn', { message: 'Running automations failed', error: describeError(error) })
}
