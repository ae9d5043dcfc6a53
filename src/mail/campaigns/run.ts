import { markJob, Overtaken } from '../../book/jobs/repository'
import type { Scope } from '../../book/scope'
import type { Statement } from '../../platform/db/sql'
import { LONGEST_JOB_SLEEP_MS } from './limits'
import { campaignRecords, requireSame } from './repository'
import type { CampaignRow } from './tables'

/** Messages that have been handed to the provider, or are about to be. */
export type Batch = {
  /** The idempotency key, which holds for this account and from this time. */
  key: string
  account: string
  at: number
  sequences: number[]
  repeats?: number
  /** The sequence that the run has reached once this is settled. */
  to: number
  /** From a provider that sends in the background, with the end of its rate limit. */
  ticket?: string
  nextAt?: number
}

/** How far sending has come. Positions are contacts' sequences. */
export type Progress = {
  mode: 'sandbox' | 'live'
  publicUrl: string
  /** What the names in the audience stood for when it was told to send. */
  meanings?: string | undefined
  /** The audience is gathered up to `last`, and then sent to. */
  last?: number | undefined
  gathered: number
  position: number
  batchSize?: number | undefined
  batch?: Batch | undefined
  notBefore?: number | undefined
  /** Why it waits, and how many calls in a row have come to nothing. */
  reason?: string | undefined
  setbacks?: number
}

export function markRunning(scope: Scope, id: string, { notBefore = 0 }: Progress): Statement {
  const wakeAt = notBefore - LONGEST_JOB_SLEEP_MS
  return markJob(scope, 'campaign', id, 'running', wakeAt > Date.now() ? wakeAt : undefined)
}

/** A campaign as one runner has it. Each change commits only if no other runner has made one since. */
export class Run {
  constructor(
    readonly scope: Scope,
    public campaign: CampaignRow,
  ) {}

  get progress(): Progress {
    return JSON.parse(this.campaign.run ?? '{}')
  }

  /** What a provider has done is saved `evenIfCancelled`. */
  async save(change: Partial<Progress>, statements: Statement[] = [], { evenIfCancelled = false } = {}): Promise<void> {
    const { scope, campaign } = this
    const progress = { ...this.progress, ...change }
    const changes = [
      requireSame(scope, campaign, () => new Overtaken(), { whateverItsStatus: evenIfCancelled }),
      campaignRecords.set(scope, campaign.id, { run: JSON.stringify(progress) }),
      markRunning(scope, campaign.id, progress),
      ...statements,
    ]
    this.campaign = await campaignRecords.save(scope, campaign.id, changes)
  }
}
