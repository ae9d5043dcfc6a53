// One runner's hold on a workspace's automations, for one look at all that there is to do.

import { commit } from '../../book/commit'
import type { Scope } from '../../book/scope'
import { WorkspaceGone } from '../../book/scope'
import { StaleRead } from '../../platform/db/failures'
import type { Statement } from '../../platform/db/sql'
import { conflict, isFinal } from '../../platform/errors'
import type { Definition } from '../definition'
import { recordEvent } from '../events'
import { WAIT_FOR_TAG_MS } from '../limits'
import { Plan, TagBusy } from '../plan'
import type { Outlined } from '../repository'
import { automationRecords, switchOff } from '../repository'
import type { RunnerRow } from '../tables'
import { wakeRunner } from './state-repository'
import type { EventHead, Taken } from './turn-repository'
import { keepTurn, requireTurn } from './turn-repository'

/** Says whether the invocation has used the time or the D1 calls that it may give to automations. */
export type Budget = () => boolean

export class Turn {
  readonly state: RunnerRow
  readonly isLive: boolean
  readonly events: EventHead[]
  /** Those that are switched on. */
  automations: Outlined[]
  /** How far all automations have come in the log, and those that have come further. */
  lastEvent: number
  readonly progress = new Map<string, [lastEvent: number, taken: number]>()
  hasCommitted = false
  private hasWorked = false
  private readonly plans = new Map<string, Plan>()

  constructor(
    readonly scope: Scope,
    taken: Taken,
    private readonly isSpent: Budget,
  ) {
    this.state = taken.state
    this.isLive = taken.isLive
    this.events = taken.events
    this.automations = taken.automations
    this.lastEvent = taken.state.last_event
  }

  /** By the workspace's clock. */
  get now(): number {
    return Date.now() + this.state.clock_ahead
  }

  get publicUrl(): string {
    return this.scope.storage.publicUrl || this.state.public_url
  }

  /** Is asked before each piece of work. The first is always allowed, so that the smallest budget still makes progress. */
  mayGoOn(): boolean {
    const may = !this.hasWorked || !this.isSpent()
    this.hasWorked = true
    return may
  }

  async plan(automation: Outlined): Promise<Plan> {
    const { id } = automation
    const known = this.plans.get(id)
    if (known) return known
    const row = await automationRecords.find(this.scope, id)
    if (!row) throw new StaleRead()
    const definition: Definition = JSON.parse(row.definition)
    const plan = await Plan.of(this.scope, definition, { clock: this.now }).catch((error: unknown) =>
      this.putOff(automation, error),
    )
    if (automation.problem) await this.commit([automationRecords.set(this.scope, id, { problem: null, backlog_at: 0 })])
    this.plans.set(id, plan)
    return plan
  }

  /** The workspace's automations wait for a tag's merge, but not for one that was cut off and never repeated. */
  private async putOff({ id, problem, backlog_at }: Outlined, error: unknown): Promise<never> {
    if (!(error instanceof TagBusy)) throw error
    if (problem && backlog_at <= this.now) throw conflict(error.message)
    if (!problem)
      await this.commit([
        automationRecords.set(this.scope, id, { problem: error.message, backlog_at: this.now + WAIT_FOR_TAG_MS }),
      ])
    throw error
  }

  /** For what an automation does to contacts whose enrolment has this depth. */
  actingAs({ id, name }: Pick<Outlined, 'id' | 'name'>, depth: number, scope = this.scope): Scope {
    return scope.because({ depth: depth + 1 }, { type: 'automation', id, name })
  }

  async commit(statements: Statement[]): Promise<void> {
    const { scope, state } = this
    await commit(scope, [requireTurn(scope, state), ...statements, keepTurn(scope, state)])
    this.hasCommitted = true
  }

  /** A failure that would come again switches the automation off and says why. Its people keep their places. */
  async attempt(automation: Pick<Outlined, 'id' | 'name'>, work: () => Promise<void>): Promise<void> {
    try {
      await work()
    } catch (error) {
      if (!isFinal(error) || error instanceof WorkspaceGone) throw error
      const { scope, state } = this
      await this.commit([
        switchOff(scope, automation.id, error.message),
        recordEvent(scope, 'automation.stopped', [automation.id], { name: automation.name }),
        wakeRunner(scope),
      ])
      state.revision++
      this.automations = this.automations.filter(({ id }) => id !== automation.id)
    }
  }
}
