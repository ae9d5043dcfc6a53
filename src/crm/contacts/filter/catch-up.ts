// Brings the answer to a condition up to date, by testing only the contacts that have changed since it was right.

import { type SQL, sql } from 'drizzle-orm'
import { aspectOfField } from '../../../book/field-values'
import { type Aspects, aspectsOf, CUSTOM_ASPECTS, EXISTENCE, unite } from '../../../book/index/aspects'
import { BLOCK_BITS, BLOCK_BYTES } from '../../../book/index/bitmaps'
import { type Bits, resized, setBit } from '../../../book/index/bits'
import { changedAfter, hasPoints, LostPoint, type Point } from '../../../book/index/changes'
import type { IndexReader } from '../../../book/index/reader'
import { SEARCHED_FIELDS } from '../../../book/index/search-index'
import { isHit } from '../../../book/index/search-match'
import { keyOf, keysIn, sequenceOf } from '../../../book/key-range'
import { LIST_ASPECTS } from '../../../book/lists'
import type { Scope } from '../../../book/scope'
import { each, int, only } from '../../../platform/db/sql'
import { CATCH_UP_COST, MIN_CHANGES_CAUGHT_UP } from '../limits'
import type { SearchCondition } from './condition'
import { allOf, type Condition, leavesOf, requirementsOf } from './condition'
import { predicate } from './sql'

/** Each contact's bit was right at one of `points`, or later. `rows` is about what it would cost to answer anew. */
export type Draft = { condition: Condition; bits: Bits; points: Point[]; rows: number }

/** A search is tested in the Worker, on `searched`: the contact's fields as JSON, or null for a hit. `holds` is for the rest. */
export type Tested = { sequence: number; holds: number; searched: string | null }

// What testing one contact for a search takes, in conditions on a field.
const SEARCH_COST = 20

const SEARCHED_ASPECTS = aspectsOf(...SEARCHED_FIELDS.filter((field) => field !== 'other_emails'))

export const searchIn = (condition: Condition): SearchCondition | undefined =>
  requirementsOf(condition).find((part) => part.kind === 'search')

export function costOf(condition: Condition): number {
  return 1 + leavesOf(condition).length + (searchIn(condition) ? SEARCH_COST : 0)
}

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
      return leaf.or ? aspectsOfLeaf(leaf.or) : SEARCHED_ASPECTS
    case 'listed':
      return LIST_ASPECTS
    case 'text':
      return unite([SEARCHED_ASPECTS, aspectsOf('notes'), CUSTOM_ASPECTS])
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
  return MIN_CHANGES_CAUGHT_UP + (2 * rows) / costOf(condition)
}

/** Tests the contacts of the log's entries after one position, up to another. */
export function selectTested(scope: Scope, condition: Condition, after: number, to: SQL): SQL<Tested> {
  const changed = changedAfter(scope, int(after), aspectsRead(condition), joinContacts(scope))
  return sql`${selectTests(scope, condition)} FROM ${changed} AND position <= ${to}`
}

/** Tests the contacts of a set. Gives those of them that match. */
export async function testEach(index: IndexReader, condition: Condition, among: Bits): Promise<Bits> {
  const { scope } = index
  let bits: Bits = new Uint8Array(index.length)
  for (const keys of keysIn(scope, among, Math.ceil(CATCH_UP_COST / costOf(condition)))) {
    const [tested] = await index.read(
      sql<Tested>`${selectTests(scope, condition)} FROM ${each(keys.map(sequenceOf))} changed ${joinContacts(scope)}`,
    )
    bits = withTested({ condition, bits }, tested)
  }
  return bits
}

function joinContacts(scope: Scope): SQL {
  return sql`LEFT JOIN contacts found ON found.key = ${int(keyOf(scope, 0))} + changed.value`
}

function selectTests(scope: Scope, condition: Condition): SQL {
  const [key, search] = [sql`found.key`, searchIn(condition)]
  const rest = allOf(...requirementsOf(condition).filter((part) => part !== search))
  const fields = sql.raw(
    search ? `json_object(${SEARCHED_FIELDS.map((field) => `'${field}', found.${field}`)})` : 'NULL',
  )
  const searched = search?.or ? sql`iif(${predicate(scope, search.or, key, sql`found`)}, NULL, ${fields})` : fields
  return sql`
    SELECT changed.value AS sequence, ${key} IS NOT NULL AND ${predicate(scope, rest, key, sql`found`)} AS holds,
      ${searched} AS searched`
}

/** Changes a copy, which is longer where new contacts need that. */
export function withTested({ condition, bits }: Pick<Draft, 'condition' | 'bits'>, tested: Tested[]): Bits {
  if (tested.length === 0) return bits
  const search = searchIn(condition)
  const blocks = Math.floor(tested.reduce((most, { sequence }) => Math.max(most, sequence), 0) / BLOCK_BITS) + 1
  const copy = resized(bits, Math.max(bits.length, blocks * BLOCK_BYTES))
  for (const { sequence, holds, searched } of tested)
    setBit(copy, sequence, holds === 1 && (!search || searched === null || isHit(search.match, JSON.parse(searched))))
  return copy
}

/** Leaves them all right at one moment, that of `index.newest`. */
export async function catchUp(index: IndexReader, drafts: Draft[]): Promise<void> {
  const { scope } = index
  const points = drafts.flatMap((draft) => draft.points)
  if (points.every((point) => index.isNewest(point))) return
  const oldestOf = (draft: Draft): number => Math.min(...draft.points.map(([position]) => position))
  const stride = Math.ceil(CATCH_UP_COST / drafts.reduce((sum, { condition }) => sum + costOf(condition), 0))
  for (let done = Math.min(...drafts.map(oldestOf)); ; ) {
    const to = done + stride
    const tests = drafts.map((draft) => selectTested(scope, draft.condition, Math.max(done, oldestOf(draft)), int(to)))
    const [state, ...results] = await index.read(
      sql<{ is_whole: number; next: number | null }>`
        SELECT ${hasPoints(scope, points)} AS is_whole,
          (SELECT min(position) FROM changes WHERE book = ${scope.book} AND position > ${to}) AS next`,
      ...tests,
    )
    const { is_whole, next } = only(state)
    if (!is_whole) throw new LostPoint()
    for (const [i, draft] of drafts.entries()) draft.bits = withTested(draft, results[i] ?? [])
    if (!next) break
    done = next - 1
  }
  if (!index.newest) throw new LostPoint()
  for (const draft of drafts) draft.points = [index.newest]
}
