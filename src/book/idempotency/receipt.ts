// A request with an idempotency key takes the key in the same transaction as its write, and stores its
// answer afterwards. A repeat runs too, but its first write is refused, and it gets the stored answer.

import type { Database } from '../../platform/db/database'
import type { Statement } from '../../platform/db/sql'
import type { Claim, Place, Storage } from '../../platform/db/storage'
import { TagbookError } from '../../platform/errors'
import { MAX_REPLAYED_BYTES, WAIT_FOR_ANSWER_MS } from '../../platform/limits'
import { fitsBytes, randomHex, sha256 } from '../../platform/text/bytes'
import { seal, unseal } from '../../platform/text/seal'
import type { ReceiptRow } from '../tables'
import { mentionsIn } from './mentions'
import { type Attempt, claim, ERASED, findReceipt, KeyInUse, markUsed, settle } from './repository'

export type Answer = { status: number; body: string }

/** Makes the answer of an earlier attempt that wrote and never answered. Undefined where there is nothing to go by. */
export type Recovery = (note: string | undefined) => Promise<Answer | undefined>

const FIRST_WAIT_MS = 20

export class Receipt implements Claim {
  note?: string
  /** The request's path, in which an id says whom the answer is about. Absent where a success has no body. */
  about?: string
  /** Whether this attempt has tried to write. */
  hasClaimed = false
  private readonly db: Database

  private constructor(
    private readonly storage: Storage,
    readonly database: string,
    private readonly secret: string,
    private readonly own: Attempt,
    session: D1DatabaseSession | undefined,
  ) {
    this.db = storage.database(database, { beforeWrite: undefined, usesSpareCalls: true }, session)
  }

  /** `secret` holds the caller's token and the key. It is stored nowhere, so no one else can read the answer. */
  static async open(
    storage: Storage,
    where: { database: string; book: number; session?: D1DatabaseSession },
    secret: string,
  ): Promise<Receipt> {
    const own = { book: where.book, hash: await sha256(secret), fingerprint: null, attempt: randomHex(8) }
    const receipt = new Receipt(storage, where.database, secret, own, where.session)
    storage.claim = receipt
    return receipt
  }

  async describe(request: string): Promise<void> {
    this.own.fingerprint = await sha256(`${this.secret}\n${request}`)
  }

  /** For a workspace's request that writes to the directory: the workspace's other routes must see the key as used too. */
  async markUsedIn({ database, number }: Place): Promise<void> {
    const db = this.storage.database(database, { beforeWrite: undefined })
    const first = await markUsed(db, { ...this.own, book: number }).catch((error: unknown) => {
      // An API key must be revocable while its workspace's database is out of reach.
      if (error instanceof TagbookError) return this.own.fingerprint
      throw error
    })
    if (first !== this.own.fingerprint) throw usedForAnother()
  }

  async statements(): Promise<Statement[]> {
    this.hasClaimed = true
    const note = this.note === undefined ? null : await seal(this.secret, this.note)
    return claim(this.own, { note, mentions: this.mentions() })
  }

  /** Ends this attempt, with its answer if that is final. Returns an earlier attempt's answer where there is one. */
  async settle(answer: Answer | undefined, recover: Recovery): Promise<Answer | undefined> {
    const found = await this.store(this.own, answer)
    if (!found || found.attempt === this.own.attempt) return undefined
    const first = await this.awaitEnd(found)
    if (first.answer) return this.unsealAnswer(first.answer)
    const recovered = await recover(first.note === null ? undefined : await unseal(this.secret, first.note))
    const final = recovered ?? answer
    const stored = final && (await this.store(first, final))?.answer
    return stored ? this.unsealAnswer(stored) : recovered
  }

  private async unsealAnswer(stored: string): Promise<Answer> {
    if (stored !== ERASED) return JSON.parse(await unseal(this.secret, stored))
    throw new TagbookError(
      'CONFLICT',
      'A request with this Idempotency-Key was answered, and this one has done nothing. That answer was removed when a contact was erased.',
    )
  }

  private mentions(body = ''): string {
    return mentionsIn([this.about, this.about && this.note, body].join(' ')).join('')
  }

  private async store(attempt: Attempt, answer: Answer | undefined): Promise<ReceiptRow | undefined> {
    const json = answer && JSON.stringify(answer)
    const sealed = json && fitsBytes(json, MAX_REPLAYED_BYTES) ? await seal(this.secret, json) : null
    return settle(this.db, attempt, { answer: sealed, mentions: this.mentions(answer?.body) })
  }

  private async awaitEnd(found: ReceiptRow): Promise<ReceiptRow> {
    for (let [first, wait] = [found, FIRST_WAIT_MS]; ; wait *= 2) {
      if (first.fingerprint !== null && first.fingerprint !== this.own.fingerprint) throw usedForAnother()
      if (first.answer || first.note || first.held_until < Date.now()) return first
      if (wait > WAIT_FOR_ANSWER_MS / 2) throw new KeyInUse(Math.ceil((first.held_until - Date.now()) / 1000))
      await scheduler.wait(wait)
      first = (await findReceipt(this.db, this.own)) ?? first
    }
  }
}

function usedForAnother(): Error {
  return new TagbookError('CONFLICT', 'This Idempotency-Key was used for a different request. Use a new key for each.')
}
