// What runs outside requests: the kinds of job, and the cron trigger that looks after them.

import { type JobKinds, tendJobs } from './book/jobs/runner'
import { tendWebhooks } from './connections/webhooks/deliver'
import { pruneEvents } from './crm/events/repository'
import { pruneTokens } from './directory/users/access-repository'
import { campaignJob } from './mail/campaigns/job'
import { sendDigests } from './mail/notices/digest'
import { exportNotice, importNotice, withNotice } from './mail/notices/jobs'
import { pruneSandboxes } from './mail/sandbox/repository'
import { recordCronRun } from './operations/doctor/repository'
import { tendWorkspaces } from './operations/workspaces/move'
import { Storage } from './platform/db/storage'
import type { Bindings } from './platform/env'
import { describeError, log } from './platform/log'
import { exportJob } from './transfer/exports/job'
import { importJob } from './transfer/imports/job'

export const JOB_KINDS: JobKinds = {
  import: withNotice(importJob, importNotice),
  export: withNotice(exportJob, exportNotice),
  campaign: campaignJob,
}

/** `npm start` fires this with the cron `@reboot`, since no local Workflow outlives its process. */
export async function scheduled(
  { cron }: ScheduledController,
  env: Bindings,
  context: ExecutionContext,
): Promise<void> {
  const storage = new Storage(env, (work) => context.waitUntil(work))
  const logged = (chore: Promise<void>): Promise<void> =>
    chore.catch((error: unknown) => log('error', { message: 'The cron trigger failed', error: describeError(error) }))
  await logged(recordCronRun(storage.directory))
  const names = storage.databaseNames
  // One database that fails holds up no other. Moves come last, as one may take all the calls that are left.
  for (const name of names) await logged(tendJobs(storage, name, JOB_KINDS, cron === '@reboot'))
  await tendWebhooks(storage)
  for (const name of names) {
    await logged(sendDigests(storage, name))
    await logged(pruneEvents(storage.database(name)))
    await logged(pruneSandboxes(storage.database(name)))
  }
  await logged(pruneTokens(storage.directory))
  await logged(tendWorkspaces(storage))
}
