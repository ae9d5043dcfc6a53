// Finds the contacts that come first in the order of a column. Each block is asked only for those that could beat the
// ones found so far, and the most promising blocks are asked first.

import { BLOCK_BITS, BLOCK_BYTES } from '../bitmaps'
import { type Bits, combine, positions, type Span, setBit, wordsOf } from '../bits'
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
  const [amongWords, cursor] = [wordsOf(among), after?.item == null ? undefined : { ...after, item: after.item }]
  let [found, unset]: [Found[], Bits | undefined] = [[], undefined]
  const search = ({ number, values }: Numbered): void => {
    const start = number * BLOCK_BITS
    const range = Object.assign(beyond(cursor, start, descending), beyond(found[limit - 1], start, !descending))
    values.match(range, candidateWords.fill(0))
    let any = 0
    for (let i = 0; i < candidateWords.length; i++) {
      const word = (candidateWords[i] ?? 0) & (amongWords[start / 32 + i] ?? 0)
      candidateWords[i] = word
      any |= word
    }
    if (any === 0) return
    if (cursor && cursor.sequence >= start && cursor.sequence < start + BLOCK_BITS)
      dropTies(values, cursor.item, descending ? { from: cursor.sequence - start } : { to: cursor.sequence - start })
    for (const position of values.first(candidates, limit, descending))
      found.push({ item: values.itemAt(position), sequence: start + position })
    found = found.sort(compare).slice(0, limit)
  }
  const unknown = await column.visit((blocks) => {
    const bestOf = ({ values }: Numbered): Item => values.itemOf(descending ? values.size - 1 : 0)
    const promising =
      after?.item === null
        ? []
        : blocks.map((block) => ({ block, item: bestOf(block), sequence: block.number * BLOCK_BITS }))
    for (const best of promising.sort(compare)) {
      const worst = found[limit - 1]
      if (worst && compare(best, worst) > 0) break
      search(best.block)
    }
    if (found.length === limit) return
    unset ??= among.slice()
    for (const { number, values } of blocks) combine('without', partOf(unset, number), values.present)
  })
  const sequences = found.map(({ sequence }) => sequence)
  if (!unset) return { sequences, unknown }
  if (unknown) combine('without', unset, unknown)
  const rest = after?.item === null && { [descending ? 'to' : 'from']: after.sequence + sign }
  return {
    sequences: [...sequences, ...positions(unset, { ...rest, descending, limit: limit - found.length })],
    unknown,
  }
}

/** A view of one block. */
export function partOf(bits: Bits, block: number): Bits {
  return bits.subarray(block * BLOCK_BYTES, (block + 1) * BLOCK_BYTES)
}

const candidates = new Uint8Array(BLOCK_BYTES)
const candidateWords = wordsOf(candidates)

/** The values that can come after a place, in the block that begins at `start`. Its own value can, if the block reaches beyond it. */
function beyond(place: Found | undefined, start: number, descending: boolean): Range {
  if (!place) return {}
  if (descending) return start < place.sequence ? { to: place.item } : { below: place.item }
  return start + BLOCK_BITS > place.sequence ? { from: place.item } : { above: place.item }
}

function dropTies(block: Block, item: Item, span: Span): void {
  const ties = new Uint8Array(BLOCK_BYTES)
  block.match({ from: item, to: item }, wordsOf(ties))
  for (const position of positions(ties, span)) setBit(candidates, position, false)
}
