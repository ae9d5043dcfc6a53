// Brings stored blocks up to date with the contacts' rows.

import { type SQL, sql } from 'drizzle-orm'
import { each, eachInParts, int } from '../../../platform/db/sql'
import { keyOf, within } from '../../key-range'
import type { Scope } from '../../scope'
import { BLOCK_BITS, type BlockRange } from '../bitmaps'
import { Block } from './block'
import type { Column } from './columns'
import { encodeBlock } from './encode'
import { bounded, type SqlValue, toValue, type Value } from './values'

/** `packed` is base64, because D1 would send a blob as a JSON array of numbers. It is null where the values cannot be packed. */
export type StoredBlock = { name: string; block: number; packed: string | null }

/** A contact's sequence as `s`, and its value in each column under that column's place in the list. */
export type ValueRow = { s: number } & Record<`v${number}`, SqlValue | null>

/** Without `packed`, the block is to be deleted, since no one in it has a value. */
export type BlockWrite = Omit<StoredBlock, 'packed'> & { packed?: string | null }

export function parseBlock(packed: string): Block {
  return new Block(Uint8Array.fromBase64(packed))
}

/** Of some contacts, or of all in some blocks. */
export function selectValues(scope: Scope, columns: Column[], of: number[] | BlockRange): SQL<ValueRow> {
  const values = columns.map(({ form, value }, i) => sql`${bounded(form, value(sql`found`))} AS ${sql.raw(`v${i}`)}`)
  const contacts = Array.isArray(of)
    ? sql`${each(of)} listed CROSS JOIN contacts found ON found.key = ${int(keyOf(scope, 0))} + listed.value`
    : sql`contacts found WHERE found.key ${within({ from: keyOf(scope, of.first * BLOCK_BITS), to: keyOf(scope, (of.last + 1) * BLOCK_BITS - 1) })}`
  return sql`SELECT found.key & 0xffffffff AS s, ${sql.join(values, sql`, `)} FROM ${contacts}`
}

export function selectBlocks(scope: Scope, wanted: [name: string, block: number][]): SQL<StoredBlock> {
  return sql`
    SELECT name, block, packed FROM ${each(wanted)} wanted CROSS JOIN column_blocks
    WHERE book = ${scope.book} AND name = wanted.value ->> 0 AND block = wanted.value ->> 1`
}

export function valuesOf(packed: string | undefined): Value[] {
  return packed ? parseBlock(packed).values() : Array<Value>(BLOCK_BITS).fill(null)
}

export function isSameValue(a: Value | undefined, b: Value | undefined): boolean {
  return a === b || (Array.isArray(a) && JSON.stringify(a) === JSON.stringify(b))
}

/**
 * What to write so that a block has the values of `rows`, and none for the others of `sequences`. Undefined where it
 * already does. `place` is the column's in the rows.
 */
export function repack(
  { name, form }: Column,
  place: number,
  { block, sequences, rows }: { block: number; sequences: number[]; rows: ValueRow[] },
  stored: string | null | undefined,
): BlockWrite | undefined {
  if (stored === null) return undefined
  const before = valuesOf(stored)
  const [values, key] = [before.slice(), `v${place}` as const]
  for (const sequence of sequences) values[sequence % BLOCK_BITS] = null
  for (const row of rows) {
    const value = toValue(form, row[key] ?? null)
    if (value === undefined) return { name, block, packed: null }
    values[row.s % BLOCK_BITS] = value
  }
  if (values.every((value, position) => isSameValue(value, before[position]))) return undefined
  if (values.every((value) => value === null)) return { name, block }
  return { name, block, packed: encodeBlock(values)?.toBase64() ?? null }
}

export function writeBlocks(scope: Scope, writes: BlockWrite[], version: string): SQL[] {
  const { kept = [], emptied = [] } = Object.groupBy(writes, ({ packed }) =>
    packed === undefined ? 'emptied' : 'kept',
  )
  return [
    ...eachInParts(kept.map(({ name, block, packed }) => [name, block, packed])).map(
      (part) => sql`
        INSERT INTO column_blocks (book, name, block, version, packed)
        SELECT ${scope.book}, value ->> 0, value ->> 1, ${version}, value ->> 2 FROM ${part} WHERE true
        ON CONFLICT DO UPDATE SET version = excluded.version, packed = excluded.packed`,
    ),
    ...eachInParts(emptied.map(({ name, block }) => [name, block])).map(
      (part) => sql`
        DELETE FROM column_blocks
        WHERE book = ${scope.book} AND (name, block) IN (SELECT value ->> 0, value ->> 1 FROM ${part})`,
    ),
  ]
}
