// One request's view of a book's indexes. Each read also learns how far the log has come.

import { type SQL, sql } from 'drizzle-orm'
import type { Results } from '../../platform/db/database'
import { int, only, type Statement } from '../../platform/db/sql'
import { MIN_HELD_BLOCKS } from '../../platform/limits'
import type { Scope } from '../scope'
import type { Aspects } from './aspects'
import { BLOCK_BYTES, blockOf } from './bitmaps'
import { type Bits, setBit } from './bits'
import {
  changedAfter,
  IS_BEHIND,
  isSamePoint,
  LostPoint,
  NEWEST_POINT,
  newestPoint,
  type Point,
  parsePoint,
  requirePoints,
} from './changes'
import { CATALOG, type Catalog, parseCatalog } from './columns/catalog'
import { packInBackground } from './columns/packing'
import { forgetHeld } from './held'

export type BookState = {
  version: string
  contact_count: number
  last_contact_key: number
  point: string | null
  catalog: string | null
  is_behind: number
}

/** Selects a `BookState` from `books`. */
export const BOOK_STATE = sql`
  version, contact_count, last_contact_key, ${NEWEST_POINT} AS point, ${CATALOG} AS catalog,
  status = 'open' AND (needs_packing OR ${IS_BEHIND}) AS is_behind`

/** Contacts as they were at a point of the log. Without a log, as they were when they were read. */
export type Snapshot = { bits: Bits; point: Point | undefined }

export class IndexReader {
  /** How far the log had come when the request began. Undefined where the book keeps none. */
  start: Point | undefined
  /** The newest point that the request has seen. */
  newest: Point | undefined
  readonly lastBlock: number
  /** The length of a set of the book's contacts. */
  readonly length: number
  private parsed: Catalog | undefined

  constructor(
    readonly scope: Scope,
    readonly book: BookState,
    /** Go into every read. */
    readonly guards: Statement[],
  ) {
    this.start = parsePoint(book.point)
    this.newest = this.start
    this.lastBlock = blockOf(book.last_contact_key)
    this.length = (this.lastBlock + 1) * BLOCK_BYTES

    if (book.is_behind) packInBackground(scope.storage, [scope.place])
  }

  /** Whether what is read is worth keeping in the isolate. */
  get holds(): boolean {
    return this.start !== undefined && this.lastBlock >= MIN_HELD_BLOCKS
  }

  /** From now on it reads as if the book kept no log. */
  ignoreLog(): void {
    this.start = undefined
    this.newest = undefined
  }

  get catalog(): Catalog | undefined {
    this.parsed ??= parseCatalog(this.book.catalog)
    return this.parsed
  }

  /** At most how many contacts have changed since a point. Another request may have left one that is newer still. */
  changesSince(point: Point | undefined): number {
    return point && this.newest ? Math.abs(this.newest[0] - point[0]) : Infinity
  }

  isNewest(point: Point | undefined): boolean {
    return isSamePoint(point, this.newest)
  }

  async read<const Statements extends readonly Statement[]>(...statements: Statements): Promise<Results<Statements>> {
    const point = sql<{ point: string | null }>`SELECT ${newestPoint(this.scope)} AS point`
    const [found, ...results] = await this.scope.db.batch([point, ...statements, ...this.guards])
    // A log that began during the request is of no use to it.
    if (this.start) this.newest = parsePoint(only(found).point)
    // The rest of a tuple loses its type.
    return results as unknown as Results<Statements>
  }

  /** The contacts of which one of these aspects has changed since the oldest of some points. */
  async changedSince(points: Point[], aspects: Aspects): Promise<Bits> {
    const bits = new Uint8Array(this.length)
    if (points.every((point) => this.isNewest(point))) return bits
    const oldest = int(Math.min(...points.map(([position]) => position)))
    const [rows] = await this.read(selectChanged(this.scope, oldest, aspects), requirePoints(this.scope, points)).catch(
      (error: unknown) => {
        if (error instanceof LostPoint) forgetHeld(this.scope.workspaceId)
        throw error
      },
    )
    for (const sequence of JSON.parse(only(rows).sequences)) setBit(bits, sequence)
    return bits
  }
}

export function selectChanged(scope: Scope, after: SQL, aspects: Aspects): SQL<{ sequences: string }> {
  return sql`SELECT json_group_array(changed.value) AS sequences FROM ${changedAfter(scope, after, aspects)}`
}
