// The values that contacts already have under a field's key. No index knows which of them are of the wrong type, so
// they are scanned, a range of keys to a call.

import { type SQL, sql } from 'drizzle-orm'
import type { Field } from '../../../book/definitions'
import type { StoredFilters } from '../../../book/feature'
import { fieldItems, fieldValue, monthAndDay, pathOf } from '../../../book/field-values'
import { type KeyRange, wholeBook, within } from '../../../book/key-range'
import type { Scope } from '../../../book/scope'
import type { ContactRow } from '../../../book/tables'
import { StaleRead } from '../../../platform/db/failures'
import type { Statement } from '../../../platform/db/sql'
import { each, eachInParts, failIf, int, listOf, only } from '../../../platform/db/sql'
import { CHUNK_BYTES } from '../../../platform/limits'
import { FILTERS_PER_READ, MAX_CONVERTED_LENGTH, SCANNED_CONTACTS, VALUES_PER_READ } from '../limits'

export type Tally = {
  unfit: number
  /** Contacts that have the field's value under one of its other keys only. */
  elsewhere: number
  /** How many contacts have each of the options that were asked about. */
  holders: Map<string, number>
}

/** `value` is JSON. */
export type Found = { key: number; value: string }

const ROW = sql`contacts`

const typeAt = (key: string): SQL => sql`json_type(custom_fields, ${pathOf(key)})`

/** Looking for the key as text first spares most contacts the parsing of their JSON. */
const has = (key: string): SQL => sql`(instr(custom_fields, ${`"${key}"`}) AND ${typeAt(key)} IS NOT NULL)`

/** As `storedValue` judges, but that an address or a URL is only checked for its outline. */
function fits(field: Field): SQL {
  const [type, value] = [typeAt(field.key), sql`(custom_fields ->> ${pathOf(field.key)})`]
  switch (field.type) {
    case 'text':
      return sql`${type} = 'text'`
    case 'number':
      return sql`${type} IN ('integer', 'real')`
    case 'boolean':
      return sql`${type} IN ('true', 'false')`
    case 'date':
      return sql`${monthAndDay(field, ROW)} IS NOT NULL AND (length(${value}) <= 10
        OR ${fieldValue(field, ROW)} IS NOT NULL AND substr(${value}, 11) GLOB 'T[0-2][0-9]:[0-5][0-9]*[Z+-]*')`
    case 'email':
      return sql`${type} = 'text' AND ${value} LIKE '_%@_%._%' AND ${value} NOT GLOB '*[ ,;:<>]*'`
    case 'url':
      return sql`(${value} LIKE 'http://_%' OR ${value} LIKE 'https://_%') AND NOT instr(${value}, ' ')`
    case 'select':
      return sql`${type} = 'text' AND ${value} IN ${listOf(field.options)}`
    case 'multi_select':
      return sql`${type} = 'array' AND NOT EXISTS (
        SELECT 1 FROM ${fieldItems(field, ROW)} held WHERE held.type != 'text' OR held.value NOT IN ${listOf(field.options)}
      )`
  }
}

/** Empty text is no value. */
function isUnfit(field: Field): SQL {
  return sql`${has(field.key)} AND NOT (${fits(field)}) AND custom_fields ->> ${pathOf(field.key)} != ''`
}

function isElsewhere({ key }: Field, otherKeys: string[]): SQL {
  return otherKeys.length === 0 ? sql`0` : sql`(${sql.join(otherKeys.map(has), sql` OR `)}) AND NOT ${has(key)}`
}

function rangeFrom(scope: Scope, from: number): { range: KeyRange; next: SQL<{ next: number | null }> } {
  const last = wholeBook(scope).to
  const range = { from, to: Math.min(from + SCANNED_CONTACTS - 1, last) }
  return {
    range,
    next: sql`SELECT min(key) AS next FROM contacts WHERE key > ${int(range.to)} AND key <= ${int(last)}`,
  }
}

export async function tallyValues(scope: Scope, field: Field, otherKeys: string[], options: string[]): Promise<Tally> {
  const tally: Tally = { unfit: 0, elsewhere: 0, holders: new Map() }
  for (let from: number | null = wholeBook(scope).from; from !== null; ) {
    const { range, next } = rangeFrom(scope, from)
    const countHolders = sql<{ name: string; count: number }>`
      SELECT held.value AS name, count(DISTINCT contacts.key) AS count FROM contacts CROSS JOIN ${fieldItems(field, ROW)} held
      WHERE contacts.key ${within(range)} AND ${has(field.key)} AND held.value IN ${listOf(options)} GROUP BY 1`
    const [after, counts, holders = []] = await scope.db.batch([
      next,
      sql<Omit<Tally, 'holders'>>`
        SELECT count(*) FILTER (WHERE ${isUnfit(field)}) AS unfit,
          count(*) FILTER (WHERE ${isElsewhere(field, otherKeys)}) AS elsewhere
        FROM contacts WHERE key ${within(range)}`,
      ...(options.length > 0 ? [countHolders] : []),
    ])
    tally.unfit += only(counts).unfit
    tally.elsewhere += only(counts).elsewhere
    for (const { name, count } of holders) tally.holders.set(name, (tally.holders.get(name) ?? 0) + count)
    from = only(after).next
  }
  return tally
}

/** Those of the keys under which some contact has a value. */
export async function findHeldKeys(scope: Scope, keys: string[]): Promise<Set<string>> {
  const held = new Set<string>()
  for (let from: number | null = wholeBook(scope).from; from !== null; ) {
    const wanted = keys.filter((key) => !held.has(key)).map((key) => [key, `"${key}"`, pathOf(key)])
    if (wanted.length === 0) break
    const { range, next } = rangeFrom(scope, from)
    const [after, found] = await scope.db.batch([
      next,
      sql<{ name: string }>`
        WITH wanted AS MATERIALIZED (SELECT value ->> 0 AS name, value ->> 1 AS quoted, value ->> 2 AS path FROM ${each(wanted)})
        SELECT name FROM wanted WHERE EXISTS (
          SELECT 1 FROM contacts
          WHERE key ${within(range)} AND instr(custom_fields, quoted) AND json_type(custom_fields, path) IS NOT NULL
        )`,
    ])
    for (const { name } of found) held.add(name)
    from = only(after).next
  }
  return held
}

export function findUnfit(scope: Scope, field: Field): AsyncGenerator<Found[]> {
  const value = sql`custom_fields -> ${pathOf(field.key)}`
  return scan(scope, value, sql`${isUnfit(field)} AND length(${value}) <= ${MAX_CONVERTED_LENGTH}`)
}

export function findElsewhere(scope: Scope, field: Field, otherKeys: string[]): AsyncGenerator<Found[]> {
  return scan(scope, sql`'null'`, isElsewhere(field, otherKeys))
}

async function* scan(scope: Scope, value: SQL, condition: SQL): AsyncGenerator<Found[]> {
  for (let from: number | null = wholeBook(scope).from; from !== null; ) {
    const { range, next } = rangeFrom(scope, from)
    const [after, found] = await scope.db.batch([
      next,
      sql<Found>`
        SELECT key, ${value} AS value FROM contacts WHERE key ${within(range)} AND ${condition}
        ORDER BY key LIMIT ${VALUES_PER_READ}`,
    ])
    yield found
    const last: Found | undefined = found[VALUES_PER_READ - 1]
    from = last ? last.key + 1 : only(after).next
  }
}

/** The first of these contacts, as many as fit a chunk's bytes. `is_last` is set where no other of them follows. */
export function findChunk(scope: Scope, keys: number[]): Promise<(ContactRow & { is_last: number })[]> {
  return scope.db.all(sql<ContactRow & { is_last: number }>`
    SELECT contacts.*, is_last FROM (
      SELECT contacts.key AS sized_key, lead(0, 1, 1) OVER by_key AS is_last,
        total(octet_length(custom_fields) + coalesce(octet_length(notes), 0))
          OVER (by_key ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS bytes_before
      FROM ${each(keys)} listed CROSS JOIN contacts ON contacts.key = listed.value
      WINDOW by_key AS (ORDER BY contacts.key)
    ) CROSS JOIN contacts ON contacts.key = sized_key
    WHERE bytes_before < ${CHUNK_BYTES} ORDER BY sized_key`)
}

export type FilterChange = [id: string, before: string, after: string]

/** Those that may name the field. */
export async function* findFilters(
  scope: Scope,
  stored: StoredFilters,
  key: string,
): AsyncGenerator<{ id: string; json: string }> {
  const [table, column] = [sql.identifier(stored.table), sql.identifier(stored.column)]
  for (let after: string | undefined = ''; after !== undefined; ) {
    const rows: { id: string; json: string }[] = await scope.db.all(sql<{ id: string; json: string }>`
      SELECT id, ${column} AS json FROM ${table} WHERE book = ${scope.book} AND id > ${after} AND instr(${column}, ${`${key}"`})
      ORDER BY id LIMIT ${FILTERS_PER_READ}`)
    yield* rows
    after = rows[FILTERS_PER_READ - 1]?.id
  }
}

/** Fails the commit where one has been edited since it was read. */
export function replaceFilters(scope: Scope, stored: StoredFilters, changes: FilterChange[]): Statement[] {
  const [table, column] = [sql.identifier(stored.table), sql.identifier(stored.column)]
  const row = sql`book = ${scope.book} AND ${table}.id = changed.value ->> 0`
  return eachInParts(changes).flatMap((part) => [
    failIf(
      sql`EXISTS (SELECT 1 FROM ${part} changed CROSS JOIN ${table} ON ${row} WHERE ${column} != changed.value ->> 1)`,
      () => new StaleRead(),
    ),
    sql`UPDATE ${table} SET ${column} = changed.value ->> 2 FROM ${part} changed WHERE ${row}`,
  ])
}
