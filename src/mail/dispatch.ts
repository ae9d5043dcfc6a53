// Sends mail in batches. A batch is on record before it leaves, so a runner that finds one knows that it may
// have been sent: it sends it again under the same idempotency key or, where there is none, marks it unknown.

import { v7 as uuid } from 'uuid'
import { keyOf, sequenceOf } from '../book/key-range'
import { layoutOf } from '../book/layout'
import { idFor } from '../book/sequence-ids'
import { presentContacts } from '../crm/contacts/fields'
import type { StoredContact } from '../crm/contacts/repository'
import { categoryNamed } from '../crm/fields/built-in'
import type { StoredSettings } from '../crm/settings/service'
import type { Statement } from '../platform/db/sql'
import { TagbookError } from '../platform/errors'
import { brandOf } from './brand/brand'
import { MAIL_BATCH_LENGTH, MAIL_TIMEOUT_MS, MAX_MESSAGE_LENGTH } from './limits'
import { linkWriter } from './links'
import {
  Doubtful,
  type Handover,
  type Mailer,
  MailFailure,
  type Outcome,
  type Outgoing,
  Refused,
  TryLater,
} from './mailer'
import type { Batch, Mailing, Sending } from './mailing'
import { findSentTo, findWilling } from './messages/claim-repository'
import type { Settled } from './messages/repository'
import { lengthOf, TOO_LONG } from './sample'
import { compileTemplate } from './template'

// Resend keeps a key for 24 hours.
const LONGEST_DOUBT_MS = 23 * 3600_000
const LONGEST_BACKOFF_MS = 1800_000
// With this many lost answers in a row, or this many refusals and no success in a batch, the fault is not the recipients'.
const [MOST_LOST_BATCHES, MOST_REFUSALS] = [3, 10]

const LOST = 'The answer of the provider was lost. It is not sent again.'

const unknown = (failure: string): Outcome => ({ status: 'unknown', failure })

export const idsOf = ({ wording }: Mailing, batch: Batch): string[] =>
  batch.sequences.map((sequence) => idFor(wording.baseId, sequence))

const canWait = (outcome: Outcome | undefined): outcome is Outcome & { failure: string } =>
  outcome?.status === 'failed' && outcome.isNotRecipientsFault === true

/** Ends a batch. Whoever has no outcome may have got it. Whoever was refused through no fault of theirs is pending again. */
export function closeBatch(
  run: Mailing,
  batch: Batch,
  outcomes = new Map<string, Outcome>(),
  change: Partial<Sending> = {},
  more: Statement[] = [],
): Promise<void> {
  const ids = idsOf(run, batch)
  const pending = ids.filter((id) => canWait(outcomes.get(id)))
  const messages = ids
    .filter((id) => !canWait(outcomes.get(id)))
    .map((id) => ({ id, outcome: outcomes.get(id) ?? unknown(LOST) }))
  const position = pending.length > 0 ? run.progress.position : batch.to
  const next = { batch: undefined, position, notBefore: undefined, reason: undefined, setbacks: 0, ...change }
  const release = pending.length > 0 ? run.release(pending) : []
  return run.save(next, [...run.settle(messages), ...release, ...more], { evenIfCancelled: true })
}

export class Dispatch {
  constructor(
    private readonly run: Mailing,
    private readonly mailer: Mailer,
    private readonly settings: StoredSettings,
  ) {}

  get batchSize(): number {
    return Math.min(this.run.progress.batchSize ?? Number.POSITIVE_INFINITY, this.mailer.batchSize)
  }

  /** To the first of these contacts, which are in the order of their keys. */
  async send(contacts: StoredContact[]): Promise<void> {
    const { run, mailer } = this
    const rendered = await this.render(contacts)
    const fits = ({ message }: { message: Outgoing }): boolean => lengthOf(message) <= MAX_MESSAGE_LENGTH
    const tooLong = rendered
      .filter((each) => !fits(each))
      .map(({ message }): Settled => ({ id: message.id, outcome: { status: 'failed', failure: TOO_LONG } }))
    const claimed = rendered.filter(fits).map(({ key, message }) => ({ id: message.id, key, email: message.to }))
    const to = sequenceOf(rendered.at(-1)?.key ?? 0)
    await run.save(
      { batch: { key: uuid(), account: mailer.account, at: Date.now(), sequences: [], to } },
      run.claim(claimed, tooLong),
    )
    const { batch } = run.progress
    const willing = new Set(batch?.sequences)
    if (batch)
      await this.handOver(
        batch,
        rendered.filter(({ key }) => willing.has(sequenceOf(key))).map(({ message }) => message),
        false,
      )
  }

  /** Goes on with a batch that an earlier attempt has left. */
  async resume(batch: Batch): Promise<void> {
    const { run, mailer } = this
    const { scope, wording } = run
    const age = Date.now() - batch.at
    if (batch.account !== mailer.account || age > LONGEST_DOUBT_MS) return closeBatch(run, batch)
    if (batch.ticket) return this.collect(batch, batch.ticket)
    if (!mailer.isIdempotent || !run.isOn) {
      // Another runner may still be waiting for the answer.
      return age < MAIL_TIMEOUT_MS + 1000 ? scheduler.wait(1000) : closeBatch(run, batch)
    }
    // A runner that is still at this batch is overtaken now, and so cannot give it up as unsent.
    await run.save({ batch: { ...batch, repeats: (batch.repeats ?? 0) + 1 } })
    const contacts = await findWilling(
      scope,
      batch.sequences.map((sequence) => keyOf(scope, sequence)),
      wording.category,
    )
    const sentTo = await findSentTo(scope, idsOf(run, batch))
    const messages = (await this.render(contacts)).map(({ message }) => message)
    return this.handOver(
      batch,
      messages.filter(({ id, to }) => sentTo.get(id) === to),
      true,
    )
  }

  /** Stops early where the messages grow too large for one batch. */
  private async render(contacts: StoredContact[]): Promise<{ key: number; message: Outgoing }[]> {
    const { scope, wording, progress } = this.run
    const { baseId, kind, campaignId, category } = wording
    const layout = await layoutOf(scope)
    if (category) categoryNamed(layout, category)
    const [template, linkTo] = [
      await compileTemplate(wording, layout, true, brandOf(scope, this.settings, progress.publicUrl)),
      await linkWriter(scope, progress.publicUrl),
    ]
    const rendered = []
    let length = 0
    for (const [i, contact] of (await presentContacts(scope, contacts)).entries()) {
      const key = contacts[i]?.key ?? 0
      const id = idFor(baseId, key)
      const unsubscribeUrl = await linkTo({ email: contact.email, messageId: id, category, contactId: contact.id })
      const oneClickUrl = this.settings.mail.one_click_unsubscribe ? unsubscribeUrl : undefined
      const message: Outgoing = {
        id,
        kind,
        campaignId,
        to: contact.email,
        oneClickUrl,
        ...template({ contact, unsubscribeUrl }),
      }
      rendered.push({ key, message })
      length += lengthOf(message)
      if (length >= MAIL_BATCH_LENGTH) break
    }
    return rendered
  }

  private async handOver(batch: Batch, messages: Outgoing[], isInDoubt: boolean): Promise<void> {
    if (messages.length === 0) return closeBatch(this.run, batch)
    const answer = await this.mailer.sendBatch(messages, batch.key).catch(asFailure)
    if (answer instanceof MailFailure) return this.setBack(batch, answer, isInDoubt)
    if (!('ticket' in answer))
      return this.record(
        batch,
        messages.map(({ id }) => id),
        answer,
      )
    const ticketed = { ...batch, ticket: answer.ticket, nextAt: Date.now() + answer.pauseMs }
    return this.run.save({ batch: ticketed, notBefore: Date.now() + 250, setbacks: 0 }, [], { evenIfCancelled: true })
  }

  private async collect(batch: Batch, ticket: string): Promise<void> {
    const ids = idsOf(this.run, batch)
    const sentTo = await findSentTo(this.run.scope, ids)
    const answer = await this.mailer
      .collect?.(
        ticket,
        ids.map((id) => sentTo.get(id)),
      )
      .catch(asFailure)
    if (Array.isArray(answer))
      return this.record(batch, ids, { outcomes: answer, pauseMs: (batch.nextAt ?? 0) - Date.now() })
    if (answer instanceof Refused) return closeBatch(this.run, batch)
    return this.run.save(this.waiting(answer), [], { evenIfCancelled: true })
  }

  private async record(
    batch: Batch,
    ids: string[],
    { outcomes, alongside = [], pauseMs = 0 }: Handover,
  ): Promise<void> {
    const [first, refused] = [outcomes[0], outcomes.find(canWait)]
    const byId = new Map(ids.map((id, i) => [id, outcomes[i] ?? unknown(LOST)]))
    await closeBatch(this.run, batch, byId, { notBefore: Date.now() + pauseMs }, alongside)
    if (refused) throw stop(`The provider refused messages that are still pending: ${refused.failure}`)
    if (
      first?.status === 'failed' &&
      outcomes.length >= MOST_REFUSALS &&
      outcomes.every(({ status }) => status === 'failed')
    ) {
      throw stop(`The provider refused a whole batch: ${first.failure}`)
    }
  }

  private async setBack(batch: Batch, failure: MailFailure, isInDoubt: boolean): Promise<void> {
    const { run } = this
    const save = (change: Partial<Sending>, statements?: Statement[]): Promise<void> =>
      run.save(change, statements, { evenIfCancelled: true })
    if (failure instanceof Doubtful && !this.mailer.isIdempotent) {
      await closeBatch(run, batch, undefined, this.waiting(failure))
      if ((run.progress.setbacks ?? 0) >= MOST_LOST_BATCHES) throw stop(failure.message)
      return
    }
    if (failure instanceof Doubtful || isInDoubt) {
      if (failure instanceof Refused) throw stop(failure.message)
      return save(this.waiting(failure))
    }
    const release = run.release(idsOf(run, batch))
    if (failure instanceof TryLater) return save({ ...this.waiting(failure), batch: undefined, setbacks: 0 }, release)
    const batchSize =
      failure instanceof Refused && (failure.fitting ?? batch.sequences.length) < batch.sequences.length
        ? failure.fitting
        : undefined
    await save({ batch: undefined, batchSize }, release)
    if (!batchSize) throw stop(failure.message)
  }

  private waiting(failure: MailFailure | undefined): Partial<Sending> {
    const { setbacks = 0 } = this.run.progress
    const pauseMs = failure instanceof TryLater ? failure.pauseMs : Math.min(500 * 2 ** setbacks, LONGEST_BACKOFF_MS)
    return { notBefore: Date.now() + pauseMs, reason: failure?.message, setbacks: setbacks + 1 }
  }
}

function asFailure(error: unknown): MailFailure {
  if (error instanceof MailFailure) return error
  throw error
}

/** The runner fails the job with this message. */
function stop(reason: string): TagbookError {
  return new TagbookError('CONFLICT', reason)
}
