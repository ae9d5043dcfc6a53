// How far each of a book's columns has been packed.

import { type SQL, sql } from 'drizzle-orm'
import type { Guard } from '../../../platform/db/sql'
import { failIf, int } from '../../../platform/db/sql'
import { randomHex } from '../../../platform/text/bytes'
import { keyOf } from '../../key-range'
import type { Scope } from '../../scope'
import { EVERY_ASPECT } from '../aspects'
import { BLOCK_BITS } from '../bitmaps'
import { LostPoint, logChange, type Point } from '../changes'

export type ColumnState = {
  /** Its blocks are right for every contact that has not changed since. Absent until they have all been built. */
  point?: Point
  /** While it is on its way to a later point: that point, and the first block that is not there yet. */
  next?: { point: Point; block: number }
  /** Changes with any of its blocks. */
  version: string
  /** The length of the largest block that it has had, by which reads are sized. */
  largest: number
}

export type Catalog = {
  /** Random. With a new one, nothing that isolates or KV have from before is used again. */
  generation: string
  /** Random, and new with each write, so that of two who pack at once one is refused. */
  revision: string
  /** Until when someone else is packing. */
  busy_until: number
  columns: Record<string, ColumnState>
}

/** Of a row of `books`: its catalog as JSON, or null where it keeps no log. */
export const CATALOG = sql`CASE WHEN logged_version = version THEN (
  SELECT json_object('generation', generation, 'revision', revision, 'busy_until', busy_until, 'columns', json(content))
  FROM column_catalogs WHERE book = number
) END`

export function parseCatalog(json: string | null | undefined): Catalog | undefined {
  return json ? JSON.parse(json) : undefined
}

/** A missing block is read as one without values. That is wrong once blocks have been deleted for another reason. */
export function requireColumn(scope: Scope, generation: string | undefined, name: string): Guard {
  const catalog = sql`column_catalogs WHERE book = ${scope.book} AND generation = ${generation ?? ''}`
  // A column's name holds no quote or backslash.
  return failIf(sql`(SELECT json_type(content, ${`$."${name}".point`}) FROM ${catalog}) IS NULL`, () => new LostPoint())
}

/** Deletes one block of every column, and has all its contacts looked at again by whatever is derived from the log. */
export function forgetBlock(scope: Scope, block: number): SQL[] {
  const catalog = sql`column_catalogs WHERE book = ${scope.book}`
  const [first, last] = [
    int(keyOf(scope, Math.max(block * BLOCK_BITS, 1))),
    int(keyOf(scope, (block + 1) * BLOCK_BITS - 1)),
  ]
  return [
    sql`
      DELETE FROM column_blocks
      WHERE book = ${scope.book} AND block = ${block} AND name IN (SELECT key FROM json_each((SELECT content FROM ${catalog})))`,
    sql`UPDATE column_catalogs SET generation = ${randomHex(8)}, revision = ${randomHex(8)} WHERE book = ${scope.book}`,
    logChange(
      scope,
      EVERY_ASPECT,
      sql`WITH RECURSIVE run (key) AS (SELECT ${first} UNION ALL SELECT key + 1 FROM run WHERE key < ${last}) SELECT key FROM run`,
    ),
  ]
}

/** For a change to the layout, which says what columns there are. */
export function requestPacking(scope: Scope): SQL {
  return sql`UPDATE books SET needs_packing = 1 WHERE number = ${scope.book} AND logged_version = version`
}
