// What `Dispatch` needs of whatever sends one text to many: a campaign, or a step of an automation.

import type { Scope } from '../book/scope'
import type { Statement } from '../platform/db/sql'
import type { Outgoing } from './mailer'
import type { Claimed } from './messages/claim-repository'
import type { Settled } from './messages/repository'
import type { Source } from './template'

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

/** How far sending has come. */
export type Sending = {
  mode: 'sandbox' | 'live'
  publicUrl: string
  /** The sequence up to which all have had their turn. */
  position?: number | undefined
  batchSize?: number | undefined
  batch?: Batch | undefined
  notBefore?: number | undefined
  /** Why it waits, and how many calls in a row have come to nothing. */
  reason?: string | undefined
  setbacks?: number
}

export type Mailing = {
  readonly scope: Scope
  readonly progress: Sending
  /** Each contact's message has an id that is made from `baseId`. */
  readonly wording: Source & Pick<Outgoing, 'kind' | 'campaignId'> & { baseId: string; category: string | null }
  /** False once it has been stopped. A batch that is in doubt is then not sent again. */
  readonly isOn: boolean
  /** Commits only if no other runner has saved since. What a provider has done is saved `evenIfCancelled`. */
  save: (change: Partial<Sending>, statements?: Statement[], options?: { evenIfCancelled?: boolean }) => Promise<void>
  /** Marks the messages as on their way, and stores who gets one as `batch.sequences`. The `refused` fail at once. */
  claim: (claimed: Claimed[], refused: Settled[]) => Statement[]
  /** Takes back the claim of messages that have certainly not left. */
  release: (ids: string[]) => Statement[]
  settle: (messages: Settled[]) => Statement[]
}
