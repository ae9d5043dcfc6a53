// Reads a column. The isolate holds on to those of large books, and later fetches only the blocks that have changed.

import { type SQL, sql } from 'drizzle-orm'
import { COLUMN_BYTES_PER_READ, MAX_HELD_COLUMN_BYTES } from '../../../platform/limits'
import type { Scope } from '../../scope'
import { BLOCK_BYTES, type BlockRange } from '../bitmaps'
import { type Bits, wordsOf } from '../bits'
import type { Point } from '../changes'
import { Held } from '../held'
import { withRoomFor } from '../large-reads'
import type { IndexReader } from '../reader'
import type { Block, Range } from './block'
import { parseBlock } from './blocks'
import type { ColumnState } from './catalog'
import { requireColumn } from './catalog'
import type { Column } from './columns'

/** `values` is null where they could not be packed. */
type Stored = { number: number; version: string; values: Block | null }

export type Numbered = { number: number; values: Block }

type HeldColumn = { version: string; blocks: Stored[] }

const held = new Held<HeldColumn>('column')

// What a block takes beside its bytes.
const BLOCK_OVERHEAD = 600

export class PackedColumn {
  private constructor(
    private readonly index: IndexReader,
    readonly column: Column,
    private readonly state: ColumnState,
    /** It is right for every contact that has not changed since. */
    readonly point: Point,
  ) {}

  /** Undefined until it is built, and while more than `mostChanges` have happened since. */
  static of(index: IndexReader, column: Column | undefined, mostChanges: number): PackedColumn | undefined {
    const state = column && index.catalog?.columns[column.name]
    const isUsable = state?.point && index.changesSince(state.point) <= mostChanges
    return column && state?.point && isUsable ? new PackedColumn(index, column, state, state.point) : undefined
  }

  /** Whether it can be used without a read. */
  get isHeld(): boolean {
    return this.recall()?.version === this.version
  }

  /** Those with a value in any of the ranges, and those of whom the column cannot tell. */
  async match(ranges: Range[]): Promise<{ bits: Bits; unknown: Bits | undefined }> {
    const bits = new Uint8Array(this.index.length)
    const words = wordsOf(bits)
    const unknown = await this.visit((blocks) => {
      for (const { number, values } of blocks)
        for (const range of ranges) values.match(range, words, (number * BLOCK_BYTES) / 4)
    })
    return { bits, unknown }
  }

  /** Hands over all its blocks, many at a time. Returns the contacts whose values could not be packed, if there are any. */
  async visit(visitor: (blocks: Numbered[]) => void): Promise<Bits | undefined> {
    const { index } = this
    let unknown: Bits | undefined
    const take = (stored: Stored[]): void => {
      const own = stored.filter(({ number }) => number <= index.lastBlock)
      for (const { number } of own.filter(({ values }) => !values)) {
        unknown ??= new Uint8Array(index.length)
        unknown.fill(0xff, number * BLOCK_BYTES, (number + 1) * BLOCK_BYTES)
      }
      visitor(own.filter((block): block is Stored & Numbered => block.values !== null))
    }
    const current = this.recall()
    if (current?.version === this.version) take(current.blocks)
    else await withRoomFor(this.state.largest * (index.lastBlock + 1), () => this.load(take))
    return unknown
  }

  private get version(): string {
    return `${this.index.catalog?.generation} ${this.state.version}`
  }

  private recall(): HeldColumn | undefined {
    return this.index.holds ? held.get(this.index.scope.workspaceId, this.column.name) : undefined
  }

  private async load(take: (stored: Stored[]) => void): Promise<void> {
    const { index, column, state, version } = this
    // Another request may have read it while this one waited.
    const before = this.recall()
    if (before?.version === version) return take(before.blocks)
    const known = new Map(before?.blocks.map((block) => [block.number, block]))
    const size = Math.ceil(COLUMN_BYTES_PER_READ / Math.max(state.largest, 1))
    const isIntact = requireColumn(index.scope, index.catalog?.generation, column.name)
    let [all, bytes]: [Stored[], number] = [[], 0]
    for (let first = 0; first <= index.lastBlock; first += size) {
      const range = { first, last: Math.min(first + size - 1, index.lastBlock) }
      const [rows] = await index.read(selectChangedBlocks(index.scope, column.name, range, known), isIntact)
      const blocks = rows.map(({ block: number, version: own, packed }): Stored => {
        const same = known.get(number)
        return same?.version === own ? same : { number, version: own, values: packed ? parseBlock(packed) : null }
      })
      take(blocks)
      bytes += blocks.reduce((sum, { values }) => sum + BLOCK_OVERHEAD + (values?.bytes.length ?? 0), 0)
      all = bytes <= MAX_HELD_COLUMN_BYTES ? all.concat(blocks) : []
    }
    if (index.holds && bytes <= MAX_HELD_COLUMN_BYTES)
      held.set(index.scope.workspaceId, column.name, { version, blocks: all }, bytes)
  }
}

const VERSION_LENGTH = 16

/** Leaves out `packed` where the block is known in that version. */
function selectChangedBlocks(
  scope: Scope,
  name: string,
  { first, last }: BlockRange,
  known: Map<number, Stored>,
): SQL<{ block: number; version: string; packed: string | null }> {
  const versions = Array.from({ length: known.size > 0 ? last - first + 1 : 0 }, (_, i) =>
    (known.get(first + i)?.version ?? '').padEnd(VERSION_LENGTH),
  )
  const knownVersion = sql`substr(${versions.join('')}, (block - ${first}) * ${VERSION_LENGTH} + 1, ${VERSION_LENGTH})`
  return sql`
    SELECT block, version, ${known.size > 0 ? sql`iif(version = ${knownVersion}, NULL, packed)` : sql`packed`} AS packed
    FROM column_blocks WHERE book = ${scope.book} AND name = ${name} AND block BETWEEN ${first} AND ${last}`
}
