// A facet is counted from an index for the contacts of whom that is sure, and from their rows for the others.

import { type Aspects, aspectsOf } from '../../../book/index/aspects'
import { BitmapReader } from '../../../book/index/bitmap-reader'
import { tagBitmap } from '../../../book/index/bitmaps'
import { type Bits, combine, countBits, countShared, wordsOf } from '../../../book/index/bits'
import type { Point } from '../../../book/index/changes'
import type { Column } from '../../../book/index/columns/columns'
import { partOf } from '../../../book/index/columns/order'
import { PackedColumn } from '../../../book/index/columns/reader'
import { fromItem, type Item, type SqlValue } from '../../../book/index/columns/values'
import type { IndexReader } from '../../../book/index/reader'
import { keysIn } from '../../../book/key-range'
import { invalid } from '../../../platform/errors'
import { FACET_ROWS_PER_READ, KEYS_PER_READ, MAX_FACET_VALUES, MIN_CHANGES_CAUGHT_UP } from '../limits'
import { type Counted, selectTagCounts, selectValueCounts, type UsedTag } from './repository'

export type Counts = Map<SqlValue | null, number>

export type Counter = {
  /** The index is sure of a contact unless one of `reads` has changed since one of these. */
  points: Point[]
  reads: Aspects
  count: (members: Bits, changed: Bits) => Promise<Counts>
}

// What reading one contact's tags or value takes, in rows of an index.
const COST_OF_A_CONTACT = 20

export function tagCounter(index: IndexReader, tags: UsedTag[]): Counter {
  const wanted = tags.map(({ key, contact_count }) => ({ name: tagBitmap(key), members: contact_count }))
  const isRecent = (point: Point | undefined): boolean =>
    index.changesSince(point) <= MIN_CHANGES_CAUGHT_UP + index.lastBlock
  const bitmaps = new BitmapReader(index, [{ name: 'tagged' }, ...wanted], isRecent)
  const rows = wanted.reduce((sum, { members }) => sum + Math.min(members, index.lastBlock + 1), 0)
  return {
    points: bitmaps.heldPoints,
    reads: aspectsOf('tags'),
    async count(members, changed) {
      const counts: Counts = new Map()
      const sure = combine(
        'without',
        members.slice(),
        countBits(members) * COST_OF_A_CONTACT < rows ? members : changed,
      )
      const total = countBits(sure)
      if (total > 0) counts.set(null, total - countShared(sure, (await bitmaps.get('tagged')).bits))
      for (const { key, id } of total > 0 ? tags : [])
        counts.set(id, countShared(sure, (await bitmaps.get(tagBitmap(key))).bits))
      for (const keys of keysIn(index.scope, combine('without', members.slice(), sure), FACET_ROWS_PER_READ))
        add(counts, await index.read(selectTagCounts(keys)))
      return counts
    },
  }
}

export function columnCounter(index: IndexReader, column: Column, name: string): Counter {
  const packed = PackedColumn.of(index, column, KEYS_PER_READ)
  const limit = ({ size }: Map<unknown, number>): void => {
    if (size > MAX_FACET_VALUES)
      throw invalid({
        path: 'by',
        message: `These contacts have over ${MAX_FACET_VALUES} different values in ${name}. Narrow the filter`,
      })
  }
  return {
    points: packed ? [packed.point] : [],
    reads: column.reads,
    async count(members, changed) {
      const counts: Counts = new Map()
      const isWorthIt = packed && countBits(members) * COST_OF_A_CONTACT > index.lastBlock
      const sure = combine('without', members.slice(), isWorthIt ? changed : members)
      if (isWorthIt) {
        const [items, without] = [new Map<Item, number>(), sure.slice()]
        const unknown = await packed.visit((blocks) => {
          for (const { number, values } of blocks) {
            values.count(wordsOf(partOf(sure, number)), (item, count) =>
              items.set(item, count + (items.get(item) ?? 0)),
            )
            combine('without', partOf(without, number), values.withItems())
            limit(items)
          }
        })
        if (unknown) for (const bits of [sure, without]) combine('without', bits, unknown)
        counts.set(null, countBits(without))
        for (const [item, count] of items) counts.set(fromItem(column.form, item), count)
      }
      for (const keys of keysIn(index.scope, combine('without', members.slice(), sure), FACET_ROWS_PER_READ)) {
        add(counts, await index.read(selectValueCounts(index.scope, column, keys)))
        limit(counts)
      }
      return counts
    },
  }
}

function add(counts: Counts, [rows]: readonly [Counted[]]): void {
  for (const { value, count } of rows) counts.set(value, count + (counts.get(value) ?? 0))
}
