// Takes one run from its start to its end.
import { commit } from '../../book/commit'
import { featuresOf, openStorage } from '../../book/feature'
import { forgetJob, markJob, Overtaken } from '../../book/jobs/repository'
import { type Actor, Scope } from '../../book/scope'
import { Unfinished } from '../../platform/db/failures'
import type { Statement } from '../../platform/db/sql'
import { TagbookError } from '../../platform/errors'
import { SPARE_D1_SHARE } from '../../platform/limits'
import { describeError, log } from '../../platform/log'
import { Halt } from '../engine/halt'
import { withRoomForEngine } from '../engine/room'
import { recordEvent } from '../events'
import { MAX_ERROR_LENGTH, MAX_RUN_SECONDS, RUN_SHARE_OF_D1_CALLS, SIGN_OF_LIFE_MS } from '../limits'
import { Journal, shortened } from './journal'
import { type NamedRun, requireUnclaimedSince, storeEnd, storeProgress } from './repository'

export class Runner {
  private readonly journal = new Journal()
  private readonly actor: Actor
  private readonly maxD1Calls: number
  private aliveAt: number | null

  constructor(
    private readonly scope: Scope,
    readonly run: NamedRun,
  ) {
    this.actor = { type: 'script', id: run.script_id, name: run.name }
    this.maxD1Calls = Math.floor(scope.storage.cost.maxCalls * RUN_SHARE_OF_D1_CALLS)
    this.aliveAt = run.alive_at
  }

  async perform(): Promise<void> {
    const { scope, run, journal } = this
    const [{ evaluate }, { callsFor }] = await Promise.all([import('../engine/engine'), import('../calls/calls')])
    const [own, isDryRun] = [this.openOwnScope(), run.is_dry_run === 1]
    const answer = callsFor(own, journal, isDryRun)
    const error = await withRoomForEngine(async () => {
      await this.showLife()
      const until = Date.now() + MAX_RUN_SECONDS * 1000
      const call = async (request: string): Promise<string> => {
        if (Date.now() > until) throw new Halt(`A run can take ${MAX_RUN_SECONDS / 60} minutes. Do less in one run.`)
        if (Date.now() - (this.aliveAt ?? 0) >= SIGN_OF_LIFE_MS) await this.showLife(own)
        return answer(request)
      }
      return evaluate(run.code ?? '', { isDryRun, call, log: (line) => journal.log(line) }).then(
        () => null,
        (cause: unknown) => this.explain(cause),
      )
    })
    scope.storage.absorb(own.storage)
    await this.end(error, [storeProgress(scope, run.id, Date.now(), journal.progress)])
  }

  /** The events hold no error, since that can quote a contact. */
  async end(error: string | null, alongside: Statement[] = []): Promise<void> {
    const { scope, run, actor } = this
    const type = error === null ? 'script.completed' : 'script.failed'
    const event = recordEvent({ workspaceId: scope.workspaceId, actor }, type, [run.script_id], { run_id: run.id })
    await commit(scope, [
      requireUnclaimedSince(scope, run.id, this.aliveAt),
      ...alongside,
      storeEnd(scope, run.id, error === null ? null : shortened(error, MAX_ERROR_LENGTH)),
      forgetJob(scope, run.id),
      ...(run.is_dry_run ? [] : [event]),
    ])
  }

  /**
   * The script's calls have a budget of their own, so that some are always left to record its end. They also get the
   * address for links in mail, which a job has no request to tell.
   */
  private openOwnScope(): Scope {
    const { storage, place } = this.scope
    const env = { ...storage.env, D1_CALLS_PER_REQUEST: String((this.maxD1Calls - 0.5) / (1 - SPARE_D1_SHARE)) }
    const own = openStorage(featuresOf(storage), env, storage.waitUntil, this.run.public_url)
    return Scope.open(own, place, this.actor).because({ depth: 1 })
  }

  private async showLife(scope = this.scope): Promise<void> {
    const [{ id }, now] = [this.run, Date.now()]
    await commit(scope, [
      requireUnclaimedSince(scope, id, this.aliveAt),
      storeProgress(scope, id, now, this.journal.progress),
      markJob(this.scope, 'script', id, 'running'),
    ])
    this.aliveAt = now
  }

  private explain(error: unknown): string {
    if (error instanceof Overtaken) throw error
    if (error instanceof Unfinished)
      return `A run can make ${this.maxD1Calls} calls to the database. Do less in one run, or tag many contacts in one call.`
    if (error instanceof Halt || error instanceof TagbookError) return error.message
    log('error', { job_id: this.run.id, message: 'A call of a script failed', error: describeError(error) })
    return `A call of ctx failed on the server. The log has job ${this.run.id}.`
  }
}
