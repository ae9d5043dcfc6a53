// The log of which contacts have changed. Whatever was right at some point of the log is made right again by looking at
// the contacts that have changed since, so no index but the bitmaps and the search index has to keep up with each write.
//
// The log is whole while `logged_version` equals the book's version. A small book keeps none, and a write by a release
// that knows of no log ends it.

import { type SQL, sql } from 'drizzle-orm'
import { StaleRead } from '../../platform/db/failures'
import { each, failIf, type Guard, int } from '../../platform/db/sql'
import { MIN_LOGGED_CONTACTS, UNPACKED_CHANGES } from '../../platform/limits'
import { randomHex } from '../../platform/text/bytes'
import type { Scope } from '../scope'
import type { Aspects } from './aspects'

/**
 * `position` counts the changed contacts, so two positions tell how much lies between them. The stamp is random, since
 * a database that is restored to an earlier time comes to the same positions again.
 */
export type Point = [position: number, stamp: string]

/** The log no longer has a point that an answer relied on. */
export class LostPoint extends StaleRead {}

/** Of a row of `books`. */
const IS_LARGE = sql.raw(`(last_contact_key & 0xffffffff) >= ${MIN_LOGGED_CONTACTS}`)

const NEWEST_POSITION = sql`(SELECT max(position) FROM changes WHERE book = number)`

/** Of a row of `books`: whether its log is still to start, or has run too far ahead of the columns. */
export const IS_BEHIND = sql`CASE WHEN logged_version = version
  THEN coalesce(${NEWEST_POSITION}, 0) - packed_position >= ${sql.raw(String(UNPACKED_CHANGES))} ELSE ${IS_LARGE} END`

/** Of a row of `books`: the newest point as JSON, or null where there is no log. */
export const NEWEST_POINT = sql`CASE WHEN logged_version = version THEN (
  SELECT json_array(position, stamp) FROM changes WHERE book = number ORDER BY position DESC LIMIT 1
) END`

/** Sets a new version, in an UPDATE of `books`, without ending the log. */
export function renewVersion(): SQL {
  const version = randomHex(12)
  return sql`
    version = ${version}, logged_version = iif(logged_version = version, ${version}, NULL),
    needs_packing = needs_packing OR ${IS_BEHIND}`
}

export function oldestPosition(scope: Scope): SQL {
  return sql`(SELECT min(position) FROM changes WHERE book = ${scope.book})`
}

export function newestPosition(scope: Scope): SQL {
  return sql`(SELECT max(position) FROM changes WHERE book = ${scope.book})`
}

export function newestPoint(scope: Scope): SQL {
  return sql`(SELECT ${NEWEST_POINT} FROM books WHERE number = ${scope.book})`
}

export function parsePoint(json: string | null | undefined): Point | undefined {
  return json ? JSON.parse(json) : undefined
}

export function isSamePoint(a: Point | undefined, b: Point | undefined): boolean {
  return a?.[0] === b?.[0] && a?.[1] === b?.[1]
}

/** Every write that can change what a filter selects needs this. `keys` selects the contacts' keys. */
export function logChange(scope: Scope, aspects: Aspects, keys: SQL): SQL {
  const position = sql`SELECT ${NEWEST_POSITION} FROM books WHERE number = ${scope.book} AND logged_version = version`
  return sql`
    INSERT INTO changes (book, position, stamp, aspects, sequences)
    WITH changed (key) AS (${keys})
    SELECT ${scope.book}, (${position}) + count(*), ${randomHex(8)}, ${aspects}, json_group_array(key & 0xffffffff)
    FROM changed WHERE (${position}) IS NOT NULL HAVING count(*) > 0`
}

/** Begins the log anew at `point`. */
export function startLog(scope: Scope, [position, stamp]: Point): SQL[] {
  return [
    sql`DELETE FROM changes WHERE book = ${scope.book}`,
    sql`INSERT INTO changes (book, position, stamp, aspects, sequences) VALUES (${scope.book}, ${position}, ${stamp}, 0, '[]')`,
    sql`UPDATE books SET logged_version = version, packed_position = ${position} WHERE number = ${scope.book}`,
  ]
}

/** The contacts that have changed after a position, as `changed.value`, their sequence. It ends in a WHERE clause. */
export function changedAfter(scope: Scope, position: SQL, aspects: Aspects, join?: SQL): SQL {
  return sql`
    changes CROSS JOIN json_each(sequences) changed ${join}
    WHERE changes.book = ${scope.book} AND position > ${position} AND aspects & ${int(aspects)}`
}

/** Whether the log is whole, and has these points. */
export function hasPoints(scope: Scope, points: Point[]): SQL {
  const distinct = [...new Map(points.map((point) => [String(point), point])).values()]
  return sql`(
    SELECT count(*) = ${distinct.length} FROM books CROSS JOIN ${each(distinct)} point CROSS JOIN changes
    WHERE number = ${scope.book} AND logged_version = version
      AND book = number AND position = point.value ->> 0 AND stamp = point.value ->> 1
  )`
}

export function requirePoints(scope: Scope, points: Point[]): Guard {
  return failIf(sql`NOT ${hasPoints(scope, points)}`, () => new LostPoint())
}
