// A send step's mail goes through the campaigns' dispatch. A workspace has one batch on its way at a time, which is on
// record in its runner's row.

import { v7 as uuid } from 'uuid'
import { requireUnchanged } from '../../book/contacts'
import { keyOf } from '../../book/key-range'
import type { Scope } from '../../book/scope'
import { sequenceIn } from '../../book/sequence-ids'
import type { StoredSettings } from '../../crm/settings/service'
import { settingsDocument } from '../../crm/settings/service'
import { closeBatch, Dispatch } from '../../mail/dispatch'
import type { Mailer } from '../../mail/mailer'
import type { Mailing, Sending } from '../../mail/mailing'
import type { Claimed } from '../../mail/messages/claim-repository'
import { claimMessages } from '../../mail/messages/claim-repository'
import { stepOrigin } from '../../mail/messages/origin'
import type { Settled } from '../../mail/messages/repository'
import { settle } from '../../mail/messages/repository'
import { mailerOf, requireReachableLinks } from '../../mail/post'
import { StaleRead } from '../../platform/db/failures'
import type { Statement } from '../../platform/db/sql'
import { isFinal } from '../../platform/errors'
import { noteMail, unnoteMail } from '../enrolments/progress-repository'
import type { Plan } from '../plan'
import type { Outlined } from '../repository'
import { findFitting } from '../steps/plain-repository'
import type { StepOf } from '../steps/schemas'
import type { RunnerRow } from '../tables'
import { deleteUnsent, insertPending, saveMailState, storeSequences } from './sender-repository'
import type { Turn } from './turn'
import { keepTurn, requireTurn } from './turn-repository'

/** It is stored with a batch, which must be the same to the byte if it is sent again. */
type Origin = { id: string; name: string; stepId: string; wording: Mailing['wording'] }

export type MailState = Sending & { origin?: Origin | undefined }

export const mailStateOf = ({ mail }: Pick<RunnerRow, 'mail'>): Partial<MailState> => JSON.parse(mail ?? '{}')

export class Sender implements Mailing {
  readonly scope: Scope
  private readonly dispatch: Dispatch | undefined
  private origin: Origin | undefined
  /** Commits with the next claim. */
  private alongside: Statement[] = []

  private constructor(
    private readonly turn: Turn,
    private readonly settings: StoredSettings,
    mailer?: Mailer,
  ) {
    this.origin = mailStateOf(turn.state).origin
    this.scope = turn.scope
    this.dispatch = mailer && new Dispatch(this, mailer, settings)
  }

  static async open(turn: Turn): Promise<Sender> {
    const settings = await settingsDocument.read(turn.scope)
    // Mail has gone live during the turn, which may be by a clock that is ahead.
    if (settings.mail.mode === 'live' && !turn.isLive) throw new StaleRead()
    return new Sender(turn, settings, await mailerOf(turn.scope, settings.mail))
  }

  /** Goes on with the batch that an earlier turn has left. */
  static async resume(turn: Turn, { origin, batch }: Partial<MailState>): Promise<void> {
    if (!origin || !batch) return
    await turn.attempt(origin, async () => {
      try {
        await (await Sender.open(turn)).dispatch?.resume(batch)
      } catch (error) {
        await new Sender(turn, await settingsDocument.read(turn.scope)).giveUpAfter(error)
      }
    })
  }

  get batchSize(): number {
    return this.dispatch?.batchSize ?? 0
  }

  get progress(): MailState {
    const stored = mailStateOf(this.turn.state)
    const { mode = this.settings.mail.mode, publicUrl = this.turn.publicUrl } = stored.batch ? stored : {}
    return { ...stored, mode, publicUrl }
  }

  get wording(): Mailing['wording'] {
    return this.from.wording
  }

  get isOn(): boolean {
    return this.turn.automations.some(({ id }) => id === this.from.id)
  }

  private get from(): Origin {
    if (!this.origin) throw new Error('No step is sending')
    return this.origin
  }

  /** To the first of these contacts. `alongside` commits with their claim. */
  async send(
    { id, name }: Outlined,
    plan: Plan,
    step: StepOf<'send'>,
    keys: number[],
    alongside: Statement[],
  ): Promise<void> {
    requireReachableLinks(this.scope, this.settings.mail, this.turn.publicUrl)
    const { subject = '', body = '' } = plan.wording(step)
    this.origin = {
      id,
      name,
      stepId: step.id,
      wording: { baseId: uuid(), kind: 'automation', subject, body, category: step.category ?? null },
    }
    const contacts = await findFitting(this.scope, keys.slice(0, this.batchSize))
    if (contacts.length === 0) throw new StaleRead()
    this.alongside = [...alongside, ...requireUnchanged(contacts)]
    await this.dispatch?.send(contacts).catch((error: unknown) => this.giveUpAfter(error))
  }

  claim(claimed: Claimed[], refused: Settled[]): Statement[] {
    const [{ scope, turn }, { id, stepId, wording }] = [this, this.from]
    const keys = [...claimed, ...refused].map((message) => keyOf(scope, sequenceIn(message.id)))
    return [
      ...this.alongside.splice(0),
      insertPending(keys, wording.baseId, stepOrigin(id, stepId)),
      noteMail(id, keys, stepId, wording.baseId, turn.now),
      ...(refused.length > 0 ? this.settle(refused) : []),
      ...claimMessages(scope, wording.category, claimed),
      storeSequences(scope, claimed),
    ]
  }

  release(ids: string[]): Statement[] {
    const [{ scope }, { id, stepId, wording }] = [this, this.from]
    return [
      unnoteMail(
        id,
        ids.map((each) => keyOf(scope, sequenceIn(each))),
        stepId,
        wording.baseId,
      ),
      deleteUnsent(scope, ids),
    ]
  }

  settle(messages: Settled[]): Statement[] {
    const { id, name, stepId } = this.from
    const details = { automation_id: id, step_id: stepId, mode: this.progress.mode }
    return settle(this.scope.because({ depth: 1 }, { type: 'automation', id, name }), messages, {
      summary: name,
      details,
    })
  }

  async save(change: Partial<Sending>, statements: Statement[] = [], { evenIfCancelled = false } = {}): Promise<void> {
    const [{ scope, turn }, next] = [this, { ...this.progress, ...change }]
    const guards = evenIfCancelled ? [] : [requireTurn(scope, turn.state)]
    const json = JSON.stringify({ ...next, origin: next.batch && this.origin })
    turn.state.mail = await saveMailState(scope, turn.state, json, [
      ...guards,
      ...statements,
      keepTurn(scope, turn.state),
    ])
    turn.hasCommitted = true
  }

  /** The automation is about to be switched off, and no batch of it may stay open. */
  private async giveUpAfter(error: unknown): Promise<never> {
    const { batch } = this.progress
    if (isFinal(error) && batch) await closeBatch(this, batch)
    throw error
  }
}
