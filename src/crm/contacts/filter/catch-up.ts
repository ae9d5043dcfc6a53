// Brings the answer to a condition up to date, by testing only the contacts that have changed since it was right.

import { type SQL, sql } from 'drizzle-orm'
import { aspectOfField } from '../../../book/field-values'
import { type Aspects, aspectsOf, EXISTENCE, unite } from '../../../book/index/aspects'
import { BLOCK_BITS, BLOCK_BYTES } from '../../../book/index/bitmaps'
import { type Bits, resized, setBit } from '../../../book/index/bits'
import { changedAfter, LostPoint, type Point, requirePoints } from '../../../book/index/changes'
import type { IndexReader } from '../../../book/index/reader'
import { SEARCHED_FIELDS } from '../../../book/index/search-index'
import { keyOf } from '../../../book/key-range'
import type { Scope } from '../../../book/scope'
import { int, only } from '../../../platform/db/sql'
import { CATCH_UP_COST, MIN_CHANGES_CAUGHT_UP } from '../limits'
import { type Condition, leavesOf } from './condition'
import { predicate, testCost } from './sql'

/** Each contact's bit was right at one of `points`, or later. `rows` is about what it would cost to answer anew. */
export type Draft = { condition: Condition; bits: Bits; points: Point[]; rows: number }

/** The sequences of the tested contacts, negative for those that do not match. */
export type Tested = { tested: string }

export function aspectsRead(condition: Condition): Aspects {
  return unite([EXISTENCE, ...leavesOf(condition).map(aspectsOfLeaf)])
}

function aspectsOfLeaf(leaf: Condition): Aspects {
  switch (leaf.kind) {
    case 'tags':
    case 'tagged':
      return aspectsOf('tags')
    case 'stage':
    case 'staged':
      return aspectsOf('stage')
    case 'unsubscribed':
      return aspectsOf('is_unsubscribed')
    case 'consent':
    case 'blocked':
      return aspectsOf('consent')
    case 'email':
      return aspectsOf('email')
    case 'search':
      return aspectsOf(...SEARCHED_FIELDS)
    case 'field':
      return aspectOfField(leaf.field)
    case 'all':
    case 'any':
    case 'not':
      return aspectsRead(leaf)
  }
}

/** Up to how many changes it is cheaper to test for a condition than to read some rows. */
export function changesWorth(rows: number, condition: Condition): number {
  return MIN_CHANGES_CAUGHT_UP + rows / Math.max(testCost(condition), 1)
}

/** Tests the contacts of the log's entries after one position, up to another. */
export function selectTested(scope: Scope, condition: Condition, after: number, to: SQL): SQL<Tested> {
  const key = sql`found.key`
  const join = sql`LEFT JOIN contacts found ON ${key} = ${int(keyOf(scope, 0))} + changed.value`
  return sql`
    SELECT json_group_array(iif(${key} IS NOT NULL AND ${predicate(scope, condition, key, sql`found`)}, changed.value, -changed.value)) AS tested
    FROM ${changedAfter(scope, int(after), aspectsRead(condition), join)} AND position <= ${to}`
}

/** Changes a copy, which is longer where new contacts need that. */
export function withTested(bits: Bits, { tested }: Tested): Bits {
  const sequences: number[] = JSON.parse(tested)
  if (sequences.length === 0) return bits
  const blocks = Math.floor(sequences.reduce((most, sequence) => Math.max(most, sequence), 0) / BLOCK_BITS) + 1
  const copy = resized(bits, Math.max(bits.length, blocks * BLOCK_BYTES))
  for (const sequence of sequences) setBit(copy, Math.abs(sequence), sequence > 0)
  return copy
}

/** Leaves them all right at one moment, that of `index.newest`. */
export async function catchUp(index: IndexReader, drafts: Draft[]): Promise<void> {
  const { scope } = index
  const points = drafts.flatMap((draft) => draft.points)
  if (points.every((point) => index.isNewest(point))) return
  const oldestOf = (draft: Draft): number => Math.min(...draft.points.map(([position]) => position))
  const stride = Math.ceil(CATCH_UP_COST / drafts.reduce((sum, { condition }) => sum + testCost(condition) + 1, 0))
  for (let done = Math.min(...drafts.map(oldestOf)); ; ) {
    const to = done + stride
    const tests = drafts.map((draft) => selectTested(scope, draft.condition, Math.max(done, oldestOf(draft)), int(to)))
    const [, [next], ...results] = await index.read(
      requirePoints(scope, points),
      sql<{
        position: number
      }>`SELECT position FROM changes WHERE book = ${scope.book} AND position > ${to} ORDER BY position LIMIT 1`,
      ...tests,
    )
    for (const [i, draft] of drafts.entries()) draft.bits = withTested(draft.bits, only(results[i] ?? []))
    if (!next) break
    done = next.position - 1
  }
  if (!index.newest) throw new LostPoint()
  for (const draft of drafts) draft.points = [index.newest]
}
