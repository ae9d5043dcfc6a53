// A run is one step of a job. It is marked as begun before its code starts, and is never tried again, since the code
// may have sent mail. A runner that finds the mark watches for signs of life, and fails the run where none comes.
import { commit } from '../../book/commit'
import type { JobKind } from '../../book/feature'
import { forgetJob } from '../../book/jobs/repository'
import type { Scope } from '../../book/scope'
import { whyNoScripts } from '../availability'
import { DEAD_AFTER_MS } from '../limits'
import { switchOffSchedules } from '../repository'
import { findNamedRun } from './repository'
import { Runner } from './runner'

const WATCH_MS = 1000
const DIED =
  'The run was cut off, as by a restart or a limit of the server, and is not repeated. It may have done more than is listed. If the script has a schedule, that is now off.'

const forget = async (scope: Scope, id: string): Promise<void> => void (await commit(scope, [forgetJob(scope, id)]))

async function runnerOf(scope: Scope, id: string): Promise<Runner | undefined> {
  const run = await findNamedRun(scope, id)
  if (run?.status === 'running') return new Runner(scope, run)
  await forget(scope, id)
  return undefined
}

/** Code that has brought its server down must not do so again each minute. */
function bury(scope: Scope, runner: Runner): Promise<void> {
  return runner.end(DIED, [switchOffSchedules(scope, runner.run.script_id)])
}

export const scriptJob: JobKind = {
  async advance(scope, id) {
    const runner = await runnerOf(scope, id)
    if (!runner) return false
    const [{ alive_at }, refusal] = [runner.run, whyNoScripts(scope.storage.env)]
    if (alive_at === null) await (refusal ? runner.end(refusal.message) : runner.perform())
    else if (Date.now() - alive_at >= DEAD_AFTER_MS) await bury(scope, runner)
    else return scheduler.wait(WATCH_MS).then(() => true)
    return false
  },
  async fail(scope, id, reason) {
    const runner = await runnerOf(scope, id)
    if (runner) await (runner.run.alive_at === null ? runner.end(reason) : bury(scope, runner))
  },
  // The history has its own expiry, which also reaches restored runs. So this job is never idle.
  expire: forget,
}
