// A bitmap is a set of contacts with one bit for each sequence, highest bit first. It is stored in
// blocks of 2,048 bits; a block that was never written is empty.

import { type SQL, sql } from 'drizzle-orm'
import { sequenceOf } from '../key-range'
import type { Scope } from '../scope'

export const BLOCK_BITS = 2048
export const BLOCK_BYTES = BLOCK_BITS / 8

export type BitmapName = 'contacts' | 'tagged' | 'unsubscribed' | 'staged' | `${'tag' | 'stage'}:${number}`

/** Both ends are included. */
export type BlockRange = { first: number; last: number }

/** Takes a key or a sequence. */
export function blockOf(key: number): number {
  return Math.floor(sequenceOf(key) / BLOCK_BITS)
}

export function tagBitmap(tagKey: number): BitmapName {
  return `tag:${tagKey}`
}

/** Sets and clears the bits that `changes` selects as (name, contact key, 1 or 0), each once. */
export function updateBitmaps(scope: Scope, changes: SQL): SQL {
  return sql`
    INSERT INTO bitmaps (book, name, block, bits)
    SELECT ${scope.book}, * FROM (${changedBlocks(changes, scope.book)}) WHERE true
    ON CONFLICT DO UPDATE SET bits = excluded.bits WHERE bits != excluded.bits`
}

/**
 * Selects (name, block, bits) as `changes` leave the blocks of a book, or of none.
 *
 * SQLite has no bit operations on blobs. So each touched 32-bit word is read from the block's hex
 * (through JSON5, which parses 0x numbers), changed, and joined to the untouched hex that follows
 * it. A block is made once, however many of its bits change.
 */
export function changedBlocks(changes: SQL, book: number | null): SQL {
  return sql`
    WITH changes (name, key, member) AS (${changes}),
    words AS (
      SELECT name, (key & 0xffffffff) >> 11 AS block, (key >> 5) & 63 AS word,
        sum(0x80000000 >> (key & 31)) AS touched,
        sum((member * 0x80000000) >> (key & 31)) AS members
      FROM changes GROUP BY name, key >> 5
    ),
    spans AS (
      SELECT *, lead(word, 1, 64) OVER (PARTITION BY name, block ORDER BY word) - word - 1 AS gap FROM words
    ),
    edits AS (
      SELECT spans.*, hex(coalesce(stored.bits, zeroblob(256))) AS old
      FROM spans LEFT JOIN bitmaps stored
        ON stored.book = ${book} AND stored.name = spans.name AND stored.block = spans.block
    )
    SELECT name, block, unhex(
      substr(old, 1, min(word) * 8) || group_concat(
        printf('%08x', (('0x' || substr(old, word * 8 + 1, 8)) ->> '$') & ~touched | members)
          || substr(old, word * 8 + 9, gap * 8),
        '' ORDER BY word
      )
    ) AS bits
    FROM edits GROUP BY name, block`
}
