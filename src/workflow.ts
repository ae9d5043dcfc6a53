import { WorkflowEntrypoint, type WorkflowEvent, type WorkflowStep } from 'cloudflare:workers'
import { JOB_KINDS } from './background'
import { runStep } from './book/jobs/runner'
import { deliverInBackground } from './connections/webhooks/deliver'
import { Storage } from './platform/db/storage'
import type { Bindings, JobParams } from './platform/env'
import { JOB_STEPS_PER_INSTANCE } from './platform/limits'

const RETRIES = { retries: { limit: 4, delay: '2 seconds', backoff: 'exponential' } } as const

/** Drives one job. */
export class JobWorkflow extends WorkflowEntrypoint<Bindings, JobParams> {
  override async run({ payload: params }: WorkflowEvent<JobParams>, step: WorkflowStep): Promise<void> {
    const advance = (): Promise<boolean> => {
      const storage = new Storage(this.env, (work) => this.ctx.waitUntil(work))
      return runStep(storage, JOB_KINDS, params).then((hasMore) => {
        // Earlier steps leave their events to the cron trigger, to spare the instance's 10,000 calls.
        if (!hasMore) deliverInBackground(storage)
        return hasMore
      })
    }
    for (let n = 1; n <= JOB_STEPS_PER_INSTANCE; n++) if (!(await step.do(`step ${n}`, RETRIES, advance))) return
    // An instance may make 10,000 calls over all its steps, so a long job passes on to a new one.
    await step.do('hand over', RETRIES, async () => {
      await this.env.JOBS?.create({ params })
    })
  }
}
