// Finds the contacts that come first in the order of a column. Each block is asked only for those that could beat the
// ones found so far, and the most promising blocks are asked first.

import { BLOCK_BITS, BLOCK_BYTES } from '../bitmaps'
import { type Bits, combine, positions, setBit, wordsOf } from '../bits'
import type { Block, Range } from './block'
import type { Numbered, PackedColumn } from './reader'
import type { Item } from './values'

/** A place in the order. Those without a value come last in either direction. */
export type Place = { item: Item | null; sequence: number }

export type Window = { after: Place | undefined; descending: boolean; limit: number }

type Found = Place & { item: Item }

/** The sequences of the first of `among`, and the contacts of whom the column cannot tell. */
export async function firstInOrder(
  column: PackedColumn,
  among: Bits,
  window: Window,
): Promise<{ sequences: number[]; unknown: Bits | undefined }> {
  const { after, descending, limit } = window
  const sign = descending ? -1 : 1
  const compare = (a: Found, b: Found): number =>
    sign * (a.item < b.item ? -1 : a.item > b.item ? 1 : a.sequence - b.sequence)
  const [unset, candidates] = [among.slice(), new Uint8Array(BLOCK_BYTES)]
  let found: Found[] = []
  const search = ({ number, values }: Numbered): void => {
    const start = number * BLOCK_BITS
    candidates.set(partOf(among, number))
    combine('all', candidates, values.present)
    if (after?.item != null)
      keepBeyond(candidates, values, { item: after.item, sequence: after.sequence - start }, descending)
    const worst = found[limit - 1]
    if (worst) keepBeyond(candidates, values, { ...worst, sequence: worst.sequence - start }, !descending)
    const own = values.first(candidates, limit, descending)
    if (own.length === 0) return
    found = [...found, ...own.map((position) => ({ item: values.itemAt(position), sequence: start + position }))]
    found = found.sort(compare).slice(0, limit)
  }
  const unknown = await column.visit((blocks) => {
    for (const { number, values } of blocks) combine('without', partOf(unset, number), values.present)
    if (after?.item === null) return
    const promising = blocks.map((block) => ({
      block,
      item: block.values.itemOf(descending ? block.values.size - 1 : 0),
      sequence: block.number * BLOCK_BITS,
    }))
    for (const best of promising.sort(compare)) {
      const worst = found[limit - 1]
      if (worst && (descending ? best.item < worst.item : best.item > worst.item)) break
      search(best.block)
    }
  })
  if (unknown) combine('without', unset, unknown)
  const rest = after?.item === null && { [descending ? 'to' : 'from']: after.sequence + sign }
  const last = positions(unset, { ...rest, descending, limit: limit - found.length })
  return { sequences: [...found.map(({ sequence }) => sequence), ...last], unknown }
}

/** A view of one block. */
export function partOf(bits: Bits, block: number): Bits {
  return bits.subarray(block * BLOCK_BYTES, (block + 1) * BLOCK_BYTES)
}

const beyond = new Uint8Array(BLOCK_BYTES)
const beyondWords = wordsOf(beyond)

/** Keeps those that come after a place, whose sequence counts from the block's start. */
function keepBeyond(candidates: Bits, block: Block, { item, sequence }: Found, descending: boolean): void {
  const [strictly, inclusively]: [Range, Range] = descending
    ? [{ below: item }, { to: item }]
    : [{ above: item }, { from: item }]
  const isInBlock = sequence >= 0 && sequence < BLOCK_BITS
  const tiesAreBeyond = descending ? sequence >= BLOCK_BITS : sequence < 0
  beyond.fill(0)
  if (isInBlock) {
    block.match({ from: item, to: item }, beyondWords)
    for (const position of positions(beyond, descending ? { from: sequence } : { to: sequence }))
      setBit(beyond, position, false)
  }
  block.match(tiesAreBeyond ? inclusively : strictly, beyondWords)
  combine('all', candidates, beyond)
}
