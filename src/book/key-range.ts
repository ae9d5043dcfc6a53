// A contact, tag or event has an integer key: its book's number in the high bits and a sequence
// from 1 in the low 32. A workspace is therefore one range of every table and index.

import { type SQL, sql } from 'drizzle-orm'
import { z } from 'zod'
import { int } from '../platform/db/sql'
import type { Bits } from './index/bits'
import { positions } from './index/bits'
import type { Scope } from './scope'

const SEQUENCES = 2 ** 32

export const MAX_SEQUENCE = SEQUENCES - 1

/** A sequence from outside, as in a cursor. Whatever it is, it stays within the caller's book. */
export const Sequence = z.int().min(0).max(MAX_SEQUENCE)

/** Both ends are included. */
export type KeyRange = { from: number; to: number }

export function keyOf(scope: Scope, sequence: number): number {
  return scope.book * SEQUENCES + sequence
}

export function sequenceOf(key: number): number {
  return key % SEQUENCES
}

/** The keys of a set, `limit` at a time. */
export function* keysIn(scope: Scope, bits: Bits, limit: number): Generator<number[]> {
  for (let from = 0; from < Infinity; ) {
    const sequences = positions(bits, { from, limit })
    if (sequences.length > 0) yield sequences.map((sequence) => keyOf(scope, sequence))
    from = (sequences[limit - 1] ?? Infinity) + 1
  }
}

export function wholeBook(scope: Scope): KeyRange {
  return { from: keyOf(scope, 1), to: keyOf(scope, MAX_SEQUENCE) }
}

/** What is left of the book after a sequence, as one range: of two lower bounds SQLite seeks by one. */
export function restOfBook(scope: Scope, after: number | undefined, descending: boolean): KeyRange {
  const { from, to } = wholeBook(scope)
  if (after === undefined) return { from, to }
  return descending ? { from, to: keyOf(scope, after) - 1 } : { from: keyOf(scope, after) + 1, to }
}

export function within({ from, to }: KeyRange): SQL {
  return sql`BETWEEN ${int(from)} AND ${int(to)}`
}
