// Reads bitmaps. The isolate holds on to large ones, under the version that they had when they were read,
// so a filter never seen before mostly costs no rows.

import { type SQL, sql } from 'drizzle-orm'
import { each, type Statement } from '../../platform/db/sql'
import { MIN_HELD_BITMAP_BLOCKS } from '../../platform/limits'
import { ofBook } from '../commit'
import type { Scope } from '../scope'
import { type BitmapName, BLOCK_BYTES, type BlockRange } from './bitmaps'
import { Held } from './held'

type Bytes = Uint8Array<ArrayBuffer>

type Versioned = { version: string; bytes: Bytes }

/** `blocks` is a JSON array of their numbers, followed by their bits as hex. It is null where the held ones will do. */
type Stored = { name: BitmapName; version: string; blocks: string | null }

const held = new Held<Versioned>('bitmap')

export class BitmapReader {
  constructor(
    private readonly scope: Scope,
    /** The bitmaps' versions, and the book's last block, as the request has found them. */
    private readonly versionOf: (name: BitmapName) => string | undefined,
    readonly lastBlock: number,
    private readonly guards: Statement[],
  ) {}

  /** A range of some bitmaps, all as they were at one moment. Each call of the result gives a new copy. */
  async read(names: BitmapName[], range: BlockRange): Promise<(name: BitmapName) => Bytes> {
    const found = new Map(names.map((name) => [name, this.recall(name)]))
    const loaded = new Map<BitmapName, Bytes>()
    if (names.some((name) => !found.get(name))) {
      const versions = Object.fromEntries(names.map((name) => [name, found.get(name)?.version ?? null]))
      const [rows] = await this.scope.db.batch([selectChanged(this.scope, versions, range), ...this.guards])
      for (const { name, version, blocks } of rows) {
        if (blocks === null) continue
        const bytes = unpack(blocks, range)
        loaded.set(name, bytes)
        if (range.first === 0 && range.last === this.lastBlock) this.hold(name, { version, bytes })
      }
    }
    return (name) => loaded.get(name)?.slice() ?? copyRange(found.get(name)?.bytes, range)
  }

  private recall(name: BitmapName): Versioned | undefined {
    const bitmap = held.get(this.scope.workspaceId, name)
    return bitmap?.version === this.versionOf(name) ? bitmap : undefined
  }

  private hold(name: BitmapName, bitmap: Versioned): void {
    // One that has changed since the request began may reach beyond the blocks that were read.
    if (this.lastBlock < MIN_HELD_BITMAP_BLOCKS || bitmap.version !== this.versionOf(name)) return
    held.set(this.scope.workspaceId, name, bitmap, bitmap.bytes.length)
  }
}

/** As hex, because D1 would send a blob as a JSON array of numbers. */
function selectChanged(scope: Scope, versions: Record<string, string | null>, range: BlockRange): SQL<Stored> {
  return sql`
    SELECT asked.key AS name, coalesce(links_version, book_version) AS version,
      CASE WHEN coalesce(links_version, book_version) IS NOT asked.value THEN (
        SELECT concat(json_group_array(block), group_concat(hex(bits), '')) FROM bitmaps
        WHERE book = ${scope.book} AND bitmaps.name = asked.key AND block BETWEEN ${range.first} AND ${range.last}
      ) END AS blocks
    FROM (SELECT ${ofBook(scope, sql`version`)} AS book_version) CROSS JOIN ${each(versions)} asked
    LEFT JOIN tags ON asked.key GLOB 'tag:*' AND tags.key = CAST(substr(asked.key, length('tag:') + 1) AS INTEGER)`
}

function emptyRange({ first, last }: BlockRange): Bytes {
  return new Uint8Array((last - first + 1) * BLOCK_BYTES)
}

function copyRange(whole: Bytes | undefined, range: BlockRange): Bytes {
  const bytes = emptyRange(range)
  bytes.set(whole?.subarray(range.first * BLOCK_BYTES, (range.last + 1) * BLOCK_BYTES) ?? [])
  return bytes
}

/** Lays the stored blocks out over their whole range. */
function unpack(stored: string, range: BlockRange): Bytes {
  const bytes = emptyRange(range)
  const hexStart = stored.indexOf(']') + 1
  const blocks: number[] = JSON.parse(stored.slice(0, hexStart))
  const hex = new Uint8Array(stored.length - hexStart)
  new TextEncoder().encodeInto(stored.slice(hexStart), hex)
  const [digits, pairs] = [new Int32Array(hex.buffer), new Uint16Array(bytes.buffer)]
  const size = BLOCK_BYTES / 2
  blocks.forEach((block, i) => {
    decodeHex(digits.subarray(i * size, (i + 1) * size), pairs, (block - range.first) * size)
  })
  return bytes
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
