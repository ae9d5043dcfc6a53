// A condition on tags, answered from the bitmaps. A row holds 2,048 contacts, so three tags of a
// million contacts are 1,500 rows where their links are 800,000.
import type { BitmapReader } from '../../../book/index/bitmap-reader'
import { type BitmapName, BLOCK_BITS, type BlockRange, blockOf, tagBitmap } from '../../../book/index/bitmaps'
import { type Bits, combine, countBelow, countBits, invert, positions } from '../../../book/index/bits'
import { type KeyRange, keyOf } from '../../../book/key-range'
import type { Scope } from '../../../book/scope'
import { BITMAP_ROWS_PER_READ } from '../limits'
import type { SetCondition } from './condition'
import type { Order } from './sql'

// A page is mostly found in the first blocks. Each further read takes this many times more.
const FIRST_READ_BLOCKS = 4
const READ_GROWTH = 16

export class Members {
  private readonly names: BitmapName[]
  /** What `count` has read, kept for the page that follows it. */
  private counted?: { range: BlockRange; bits: Bits }[]

  constructor(
    private readonly scope: Scope,
    private readonly condition: SetCondition,
    private readonly bitmaps: BitmapReader,
  ) {
    this.names = [...new Set([...namesIn(condition), ...(holdsWithoutBits(condition) ? ['contacts' as const] : [])])]
  }

  async count(): Promise<number> {
    const counted = []
    for (const range of this.windows({ first: 0, last: this.bitmaps.lastBlock }, false, Number.POSITIVE_INFINITY)) {
      counted.push({ range, bits: await this.read(range) })
    }
    this.counted = counted
    return counted.reduce((sum, { bits }) => sum + countBits(bits), 0)
  }

  /** For each key, how many members have it or a higher one. */
  async countFrom(keys: number[]): Promise<number[]> {
    const total = await this.count()
    const below = (key: number): number =>
      (this.counted ?? []).reduce(
        (sum, { range, bits }) => sum + countBelow(bits, key - keyOf(this.scope, range.first * BLOCK_BITS)),
        0,
      )
    return keys.map((key) => total - below(key))
  }

  /** The first keys of a range. */
  async keys({ from, to }: KeyRange, { descending, limit }: Order): Promise<number[]> {
    const keys: number[] = []
    if (from > to) return keys
    const blocks = { first: blockOf(from), last: Math.min(blockOf(to), this.bitmaps.lastBlock) }
    for await (const { range, bits } of this.scan(blocks, descending)) {
      const firstKey = keyOf(this.scope, range.first * BLOCK_BITS)
      for (const position of positions(bits, from - firstKey, to - firstKey, descending)) {
        if (keys.push(firstKey + position) === limit) return keys
      }
    }
    return keys
  }

  private async *scan(blocks: BlockRange, descending: boolean): AsyncGenerator<{ range: BlockRange; bits: Bits }> {
    if (this.counted) return yield* descending ? this.counted.toReversed() : this.counted
    for (const range of this.windows(blocks, descending, FIRST_READ_BLOCKS)) {
      yield { range, bits: await this.read(range) }
    }
  }

  /** Cuts blocks into reads that grow, up to the size that memory allows. */
  private *windows({ first, last }: BlockRange, descending: boolean, firstSize: number): Generator<BlockRange> {
    const largest = Math.max(1, Math.floor(BITMAP_ROWS_PER_READ / this.names.length))
    for (let [done, wanted] = [0, firstSize]; first + done <= last; wanted *= READ_GROWTH) {
      const size = Math.min(wanted, largest, last - first - done + 1)
      const start = descending ? last - done - size + 1 : first + done
      yield { first: start, last: start + size - 1 }
      done += size
    }
  }

  private async read(range: BlockRange): Promise<Bits> {
    const load = await this.bitmaps.read(this.names, range)
    const bits = evaluate(this.condition, load)
    return this.names.includes('contacts') ? combine('all', [bits, load('contacts')]) : bits
  }
}

function evaluate(condition: SetCondition, load: (name: BitmapName) => Bits): Bits {
  switch (condition.kind) {
    case 'all':
    case 'any':
      if (condition.of.length === 0) return load('contacts')
      return combine(
        condition.kind,
        condition.of.map((part) => evaluate(part, load)),
      )
    case 'not':
      return invert(evaluate(condition.of, load))
    case 'tags':
      return combine(
        condition.match,
        condition.tags.map((tag) => load(tagBitmap(tag.key))),
      )
    case 'stage':
      return load(`stage:${condition.number}`)
    default:
      return load(condition.kind)
  }
}

function namesIn(condition: SetCondition): BitmapName[] {
  const names: BitmapName[] = []
  evaluate(condition, (name) => {
    names.push(name)
    return new Uint8Array(4)
  })
  return names
}

/** Such a condition also holds for deleted contacts, and needs the bitmap of those that exist. */
function holdsWithoutBits(condition: SetCondition): boolean {
  return countBits(evaluate(condition, () => new Uint8Array(4))) > 0
}
