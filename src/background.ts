// What runs outside requests: the Workflow that drives a job, and the cron trigger that looks after them.
import { WorkflowEntrypoint, type WorkflowEvent, type WorkflowStep } from 'cloudflare:workers'
import { openStorage } from './book/scope'
import type { Bindings } from './env'
import { exportJob } from './exports/job'
import { importJob } from './imports/job'
import { type JobKinds, runStep, tendJobs } from './jobs/runner'
import { JOB_STEPS_PER_INSTANCE } from './limits'

const KINDS: JobKinds = { import: importJob, export: exportJob }

const RETRIES = { retries: { limit: 4, delay: '2 seconds', backoff: 'exponential' } } as const

export class JobWorkflow extends WorkflowEntrypoint<Bindings, { id: string }> {
  override async run({ payload: { id } }: WorkflowEvent<{ id: string }>, step: WorkflowStep): Promise<void> {
    const advance = (): Promise<boolean> =>
      runStep(
        openStorage(this.env, (work) => this.ctx.waitUntil(work)),
        KINDS,
        id,
      )
    for (let n = 1; n <= JOB_STEPS_PER_INSTANCE; n++) if (!(await step.do(`step ${n}`, RETRIES, advance))) return
    // An instance may make 10,000 calls over all its steps, so a long job passes on to a new one.
    await step.do('hand over', RETRIES, async () => {
      await this.env.JOBS?.create({ params: { id } })
    })
  }
}

/** `npm start` fires this with the cron `@reboot`, since no local Workflow outlives its process. */
export function scheduled({ cron }: ScheduledController, env: Bindings, context: ExecutionContext): Promise<void> {
  return tendJobs(
    openStorage(env, (work) => context.waitUntil(work)),
    KINDS,
    cron === '@reboot',
  )
}
