import { markJob, Overtaken } from '../../book/jobs/repository'
import type { Scope } from '../../book/scope'
import type { Statement } from '../../platform/db/sql'
import type { Mailing, Sending } from '../mailing'
import type { Claimed } from '../messages/claim-repository'
import type { Settled } from '../messages/repository'
import { settle } from '../messages/repository'
import { LONGEST_JOB_SLEEP_MS } from './limits'
import { campaignRecords, claimRecipients, releaseRecipients, requireSame } from './repository'
import type { CampaignRow } from './tables'

/** Positions are contacts' sequences. */
export type Progress = Sending & {
  /** What the names in the audience stood for when it was told to send. */
  meanings?: string | undefined
  /** The audience is gathered up to `last`, and then sent to. */
  last?: number | undefined
  gathered: number
  position: number
}

export function markRunning(scope: Scope, id: string, { notBefore = 0 }: Progress): Statement {
  const wakeAt = notBefore - LONGEST_JOB_SLEEP_MS
  return markJob(scope, 'campaign', id, 'running', wakeAt > Date.now() ? wakeAt : undefined)
}

/** A campaign as one runner has it. Each change commits only if no other runner has made one since. */
export class Run implements Mailing {
  constructor(
    readonly scope: Scope,
    public campaign: CampaignRow,
  ) {}

  get progress(): Progress {
    return JSON.parse(this.campaign.run ?? '{}')
  }

  get wording(): Mailing['wording'] {
    const { id, subject, body, category } = this.campaign
    return { baseId: id, campaignId: id, kind: 'campaign', subject, body, category }
  }

  get isOn(): boolean {
    return this.campaign.status === 'sending'
  }

  claim(claimed: Claimed[], refused: Settled[]): Statement[] {
    return [...(refused.length > 0 ? this.settle(refused) : []), ...claimRecipients(this.scope, this.campaign, claimed)]
  }

  release(ids: string[]): Statement[] {
    return [releaseRecipients(this.scope, ids)]
  }

  settle(messages: Settled[]): Statement[] {
    const { scope, campaign, progress } = this
    return settle(scope, messages, {
      summary: campaign.name,
      details: { campaign_id: campaign.id, mode: progress.mode },
    })
  }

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
