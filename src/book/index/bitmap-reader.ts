// Reads bitmaps, a few to a call. The isolate holds on to those of large books.

import { type SQL, sql } from 'drizzle-orm'
import { each } from '../../platform/db/sql'
import { BITMAP_ROWS_PER_READ, MAX_HELD_BITMAPS } from '../../platform/limits'
import type { Scope } from '../scope'
import { type BitmapName, BLOCK_BYTES } from './bitmaps'
import type { Bits } from './bits'
import type { Point } from './changes'
import { Held } from './held'
import { withRoomFor } from './large-reads'
import type { IndexReader, Snapshot } from './reader'

/** `members`, where it is known, limits how many blocks have one. */
export type Wanted = { name: BitmapName; members?: number }

/** `blocks` is a JSON array of their numbers, followed by their bits as hex. */
type Stored = { name: BitmapName; blocks: string }

const held = new Held<Snapshot>('bitmap')

export class BitmapReader {
  private readonly recalled = new Map<BitmapName, Snapshot>()
  private readonly missing: Wanted[]
  private lastRead = new Map<BitmapName, Stored[]>()

  constructor(
    private readonly index: IndexReader,
    /** In the order in which they will be asked for. */
    wanted: Wanted[],
    /** Whether one that the isolate holds will do. */
    isRecent: (point: Point | undefined) => boolean,
  ) {
    for (const { name } of index.holds ? wanted : []) {
      const bitmap = held.get(index.scope.workspaceId, name)
      if (bitmap && isRecent(bitmap.point)) this.recalled.set(name, bitmap)
    }
    this.missing = [...new Map(wanted.map((one) => [one.name, one])).values()].filter(
      ({ name }) => !this.recalled.has(name),
    )
  }

  /** Those of the bitmaps that come from the isolate. */
  get heldPoints(): Point[] {
    return [...this.recalled.values()].flatMap(({ point }) => (point ? [point] : []))
  }

  /** Whether all can be had without a read. */
  get isHeld(): boolean {
    return this.missing.length === 0
  }

  /** Its bits must not be changed. */
  async get(name: BitmapName): Promise<Snapshot> {
    const { index, missing } = this
    const known = this.recalled.get(name)
    if (known) return known
    if (!this.lastRead.has(name)) await this.readFrom(missing.findIndex((one) => one.name === name))
    // It may be newer than the request's start, but lacks the contacts that were created since.
    const bitmap = { bits: new Uint8Array(index.length), point: index.start }
    for (const { blocks } of this.lastRead.get(name) ?? []) unpack(blocks, bitmap.bits)
    if (index.holds && missing.length <= MAX_HELD_BITMAPS) held.set(index.scope.workspaceId, name, bitmap, index.length)
    return bitmap
  }

  private async readFrom(start: number): Promise<void> {
    const { index } = this
    const parts: [BitmapName, number, number][] = []
    let rows = 0
    for (const { name, members = Infinity } of this.missing.slice(start)) {
      const own = Math.min(members + 1, index.lastBlock + 1)
      if (rows > 0 && rows + own > BITMAP_ROWS_PER_READ) break
      rows += own
      for (let first = 0; first <= index.lastBlock; first += BITMAP_ROWS_PER_READ)
        parts.push([name, first, Math.min(first + BITMAP_ROWS_PER_READ - 1, index.lastBlock)])
    }
    const [found] = await withRoomFor(rows * 2 * BLOCK_BYTES, () => index.read(selectParts(index.scope, parts)))
    this.lastRead = Map.groupBy(found, ({ name }) => name)
  }
}

/** As hex, because D1 would send a blob as a JSON array of numbers. A part fits one value. */
function selectParts(scope: Scope, parts: [name: BitmapName, first: number, last: number][]): SQL<Stored> {
  return sql`
    SELECT part.value ->> 0 AS name, (
      SELECT concat(json_group_array(block), group_concat(hex(bits), '')) FROM bitmaps
      WHERE book = ${scope.book} AND bitmaps.name = part.value ->> 0 AND block BETWEEN part.value ->> 1 AND part.value ->> 2
    ) AS blocks
    FROM ${each(parts)} part`
}

function unpack(stored: string, into: Bits): void {
  const hexStart = stored.indexOf(']') + 1
  const blocks: number[] = JSON.parse(stored.slice(0, hexStart))
  const hex = new Uint8Array(stored.length - hexStart)
  new TextEncoder().encodeInto(stored.slice(hexStart), hex)
  const [digits, pairs] = [new Int32Array(hex.buffer), new Uint16Array(into.buffer)]
  const size = BLOCK_BYTES / 2
  blocks.forEach((block, i) => {
    decodeHex(digits.subarray(i * size, (i + 1) * size), pairs, block * size)
  })
}

/** Four hex digits to two bytes, both little-endian. Uint8Array.fromHex takes five times as long. */
function decodeHex(digits: Int32Array, into: Uint16Array, start: number): void {
  for (let i = 0; i < digits.length; i++) {
    const four = digits[i] ?? 0
    const nibbles = (four & 0x0f0f0f0f) + 9 * ((four >>> 6) & 0x01010101)
    const bytes = (nibbles << 4) | (nibbles >>> 8)
    into[start + i] = (bytes & 0xff) | ((bytes >>> 8) & 0xff00)
  }
}
