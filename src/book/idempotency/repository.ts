import { type SQL, sql } from 'drizzle-orm'
import type { Database } from '../../platform/db/database'
import { each, failIf, type Statement } from '../../platform/db/sql'
import { TagbookError } from '../../platform/errors'
import { HOLD_RECEIPT_SECONDS, KEEP_RECEIPTS_HOURS } from '../../platform/limits'
import type { Scope } from '../scope'
import type { ReceiptRow } from '../tables'
import { mentionsIn } from './mentions'

export type Attempt = Pick<ReceiptRow, 'book' | 'hash' | 'fingerprint' | 'attempt'>

/** Another request has, or had, this idempotency key. Nothing was written. */
export class KeyInUse extends TagbookError {
  constructor(retryAfterSeconds?: number) {
    super(
      'UNAVAILABLE',
      'The first request with this Idempotency-Key has not ended yet. Repeat this one shortly.',
      undefined,
      retryAfterSeconds,
    )
  }
}

/** Stands in for an answer that an erasure has removed. */
export const ERASED = 'erased'

/** What a receipt is to hold. Both are encrypted, and `mentions` is about either. */
export type Held = { note?: string | null; answer?: string | null; mentions: string }

// More than one, so that the table shrinks again without the cron trigger.
const EXPIRED_PER_ANSWER = 3

const receiptOf = ({ book, hash }: Attempt): SQL => sql`receipts WHERE book = ${book} AND hash = ${hash}`

function insert(own: Attempt, heldUntil: number, { note = null, answer = null, mentions }: Held): SQL {
  const expiresAt = Date.now() + KEEP_RECEIPTS_HOURS * 3600 * 1000
  return sql`
    INSERT INTO receipts (book, hash, fingerprint, attempt, held_until, expires_at, note, answer, mentions)
    SELECT ${own.book}, ${own.hash}, ${own.fingerprint}, ${own.attempt}, ${heldUntil}, ${expiresAt}, ${note}, ${answer}, ${mentions}
    WHERE ${own.book} = 0 OR EXISTS (SELECT 1 FROM books WHERE number = ${own.book} AND status = 'open')
    ON CONFLICT`
}

const RENEW = sql`
  DO UPDATE SET fingerprint = coalesce(excluded.fingerprint, fingerprint), held_until = excluded.held_until,
    mentions = iif(answer IS NULL, excluded.mentions, mentions)`

/** Takes the key with a write. An attempt that ended without an answer, and left no note, is taken over. */
export function claim(own: Attempt, held: Held): Statement[] {
  const inTheWay = sql`
    SELECT 1 FROM ${receiptOf(own)} AND attempt != ${own.attempt}
      AND (coalesce(answer, note) IS NOT NULL OR held_until > ${Date.now()} OR fingerprint != ${own.fingerprint})`
  const heldUntil = Date.now() + HOLD_RECEIPT_SECONDS * 1000
  return [
    failIf(sql`EXISTS (${inTheWay})`, () => new KeyInUse()),
    sql`${insert(own, heldUntil, held)} ${RENEW}, attempt = excluded.attempt, note = excluded.note`,
  ]
}

/** Stores the answer, or without one lets the key go, unless another attempt has it. Returns the receipt as it is then. */
export async function settle(db: Database, own: Attempt, held: Held): Promise<ReceiptRow | undefined> {
  const [, , [receipt]] = await db.write(
    [
      !held.answer
        ? sql`UPDATE receipts SET held_until = 0 WHERE book = ${own.book} AND hash = ${own.hash} AND attempt = ${own.attempt}`
        : sql`${insert(own, 0, held)} ${RENEW}, answer = coalesce(answer, excluded.answer) WHERE attempt = excluded.attempt`,
      deleteExpired(EXPIRED_PER_ANSWER),
      sql<ReceiptRow>`SELECT * FROM ${receiptOf(own)}`,
    ],
    { isRepeatable: true },
  )
  return receipt
}

/** Marks a key as used, for a request whose receipt lies in the directory. Returns the first request's fingerprint. */
export async function markUsed(db: Database, own: Attempt): Promise<string | null> {
  const [, [receipt]] = await db.write(
    [
      sql`${insert(own, 0, { note: 'in the directory', mentions: '' })} DO NOTHING`,
      sql<ReceiptRow>`SELECT * FROM ${receiptOf(own)}`,
    ],
    { isRepeatable: true },
  )
  return receipt ? receipt.fingerprint : own.fingerprint
}

/** Removes the answers that mention any of these ids and addresses, and those of which that is not known. Their keys stay used. */
export function eraseAnswers(scope: Scope, named: string[]): SQL {
  const mentioned = sql`SELECT 1 FROM ${each(mentionsIn(named.join(' ')))} WHERE instr(mentions, value)`
  return sql`
    UPDATE receipts SET answer = ${ERASED}, note = NULL, mentions = ''
    WHERE book = ${scope.book} AND (mentions IS NULL OR EXISTS (${mentioned}))`
}

export function findReceipt(db: Database, own: Attempt): Promise<ReceiptRow | undefined> {
  return db.first(sql<ReceiptRow>`SELECT * FROM ${receiptOf(own)}`)
}

export function deleteExpired(most: number): SQL {
  return sql`
    DELETE FROM receipts
    WHERE (book, hash) IN (SELECT book, hash FROM receipts WHERE expires_at < ${Date.now()} LIMIT ${most})`
}
