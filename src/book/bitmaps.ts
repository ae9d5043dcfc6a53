// A bitmap is a set of contacts with one bit for each sequence, highest bit first. It is stored in
// blocks of 2,048 bits; a block that was never written is empty.
import { type SQL, sql } from 'drizzle-orm'
import { each } from '../db/sql'
import type { Scope } from './scope'

export const BLOCK_BITS = 2048
export const BLOCK_BYTES = BLOCK_BITS / 8

export type BitmapName = 'contacts' | 'tagged' | 'unsubscribed' | `tag:${number}`

/** Both ends are included. */
export type BlockRange = { first: number; last: number }

/** The blocks that one bitmap has in a range: their numbers as JSON, their bits as hex. */
export type StoredBlocks = { name: BitmapName; blocks: string; bits: string }

export function tagBitmap(tagKey: number): BitmapName {
  return `tag:${tagKey}`
}

/**
 * Sets and clears the bits that `changes` selects as (name, contact key, 1 or 0), each once.
 *
 * SQLite has no bit operations on blobs. So each touched 32-bit word is read from the block's hex
 * (through JSON5, which parses 0x numbers), changed, and joined to the untouched hex that follows
 * it. A block is written once, however many of its bits change.
 */
export function updateBitmaps(scope: Scope, changes: SQL): SQL {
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
        ON stored.book = ${scope.book} AND stored.name = spans.name AND stored.block = spans.block
    )
    INSERT INTO bitmaps (book, name, block, bits)
    SELECT ${scope.book}, name, block, unhex(
      substr(old, 1, min(word) * 8) || group_concat(
        printf('%08x', (('0x' || substr(old, word * 8 + 1, 8)) ->> '$') & ~touched | members)
          || substr(old, word * 8 + 9, gap * 8),
        '' ORDER BY word
      )
    )
    FROM edits GROUP BY name, block
    ON CONFLICT DO UPDATE SET bits = excluded.bits WHERE bits != excluded.bits`
}

/** One result row for each bitmap, as hex: D1 would send a blob as a JSON array of numbers. */
export function selectBlocks(scope: Scope, names: BitmapName[], range: BlockRange): SQL<StoredBlocks> {
  return sql`
    SELECT name, json_group_array(block) AS blocks, group_concat(hex(bits), '') AS bits
    FROM bitmaps
    WHERE book = ${scope.book} AND name IN (SELECT value FROM ${each(names)})
      AND block BETWEEN ${range.first} AND ${range.last}
    GROUP BY name`
}

/** Lays the stored blocks out over their whole range. */
export function unpackBlocks(stored: StoredBlocks | undefined, range: BlockRange): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array((range.last - range.first + 1) * BLOCK_BYTES)
  if (!stored) return bytes
  const hex = new TextEncoder().encode(stored.bits)
  const [digits, pairs] = [new Uint32Array(hex.buffer), new Uint16Array(bytes.buffer)]
  const blocks: number[] = JSON.parse(stored.blocks)
  const size = BLOCK_BYTES / 2
  blocks.forEach((block, i) => {
    const start = (block - range.first) * size
    for (let j = 0; j < size; j++) pairs[start + j] = decodeHex(digits[i * size + j] ?? 0)
  })
  return bytes
}

/** Four hex digits to two bytes, both little-endian. Uint8Array.fromHex takes five times as long. */
function decodeHex(digits: number): number {
  const nibbles = (digits & 0x0f0f0f0f) + 9 * ((digits >>> 6) & 0x01010101)
  const bytes = (nibbles << 4) | (nibbles >>> 8)
  return (bytes & 0xff) | ((bytes >>> 8) & 0xff00)
}
