import { type SQL, sql } from 'drizzle-orm'
import type { Database } from '../db/database'
import type { ReceiptRow } from '../db/schema'
import { failIf, type Statement } from '../db/sql'
import { TagbookError } from '../errors'
import { HOLD_RECEIPT_SECONDS, KEEP_RECEIPTS_HOURS } from '../limits'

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

// More than one, so that the table shrinks again without the cron trigger.
const EXPIRED_PER_ANSWER = 3

const receiptOf = ({ book, hash }: Attempt): SQL => sql`receipts WHERE book = ${book} AND hash = ${hash}`

function insert(own: Attempt, heldUntil: number, note: string | null, answer: string | null): SQL {
  const expiresAt = Date.now() + KEEP_RECEIPTS_HOURS * 3600 * 1000
  return sql`
    INSERT INTO receipts (book, hash, fingerprint, attempt, held_until, expires_at, note, answer)
    SELECT ${own.book}, ${own.hash}, ${own.fingerprint}, ${own.attempt}, ${heldUntil}, ${expiresAt}, ${note}, ${answer}
    WHERE ${own.book} = 0 OR EXISTS (SELECT 1 FROM books WHERE number = ${own.book} AND status = 'open')
    ON CONFLICT DO UPDATE SET fingerprint = coalesce(excluded.fingerprint, fingerprint), held_until = excluded.held_until`
}

/** Takes the key with a write. An attempt that ended without an answer, and left no note, is taken over. */
export function claim(own: Attempt, note: string | null): Statement[] {
  const inTheWay = sql`
    SELECT 1 FROM ${receiptOf(own)} AND attempt != ${own.attempt}
      AND (coalesce(answer, note) IS NOT NULL OR held_until > ${Date.now()} OR fingerprint != ${own.fingerprint})`
  const heldUntil = Date.now() + HOLD_RECEIPT_SECONDS * 1000
  return [
    failIf(sql`EXISTS (${inTheWay})`, () => new KeyInUse()),
    sql`${insert(own, heldUntil, note, null)}, attempt = excluded.attempt, note = excluded.note`,
  ]
}

/** Stores the answer, or without one lets the key go, unless another attempt has it. Returns the receipt as it is then. */
export async function settle(db: Database, own: Attempt, answer: string | null): Promise<ReceiptRow | undefined> {
  const [, , [receipt]] = await db.write(
    [
      answer === null
        ? sql`UPDATE receipts SET held_until = 0 WHERE book = ${own.book} AND hash = ${own.hash} AND attempt = ${own.attempt}`
        : sql`${insert(own, 0, null, answer)}, answer = coalesce(answer, excluded.answer) WHERE attempt = excluded.attempt`,
      deleteExpired(EXPIRED_PER_ANSWER),
      sql<ReceiptRow>`SELECT * FROM ${receiptOf(own)}`,
    ],
    { isRepeatable: true },
  )
  return receipt
}

export function findReceipt(db: Database, own: Attempt): Promise<ReceiptRow | undefined> {
  return db.first(sql<ReceiptRow>`SELECT * FROM ${receiptOf(own)}`)
}

export function deleteExpired(most: number): SQL {
  return sql`
    DELETE FROM receipts
    WHERE (book, hash) IN (SELECT book, hash FROM receipts WHERE expires_at < ${Date.now()} LIMIT ${most})`
}
