import { WorkflowEntrypoint, type WorkflowEvent, type WorkflowStep } from 'cloudflare:workers'
import { openStorage, runAfterWrites } from './book/feature'
import { runStep } from './book/jobs/runner'
import { FEATURES } from './features'
import type { Bindings, JobParams } from './platform/env'
import { JOB_STEPS_PER_INSTANCE } from './platform/limits'

const RETRIES = { retries: { limit: 4, delay: '2 seconds', backoff: 'exponential' } } as const

/** Drives one job. */
export class JobWorkflow extends WorkflowEntrypoint<Bindings, JobParams> {
  override async run({ payload: params }: WorkflowEvent<JobParams>, step: WorkflowStep): Promise<void> {
    const advance = (): Promise<boolean> => {
      const storage = openStorage(FEATURES, this.env, (work) => this.ctx.waitUntil(work))
      return runStep(storage, params).then((hasMore) => {
        // Earlier steps leave their events to the cron trigger, to spare the instance's 10,000 calls.
        if (!hasMore) runAfterWrites(storage)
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
