// Sets of contacts as rows of bits: a million contacts are 62 rows.

import type { SQL } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import { v7 as uuid } from 'uuid'
import type { Bits } from '../book/index/bits'
import { combine, positions, setBit } from '../book/index/bits'
import { keyOf, sequenceOf } from '../book/key-range'
import type { Scope } from '../book/scope'
import { StaleRead } from '../platform/db/failures'
import type { Statement } from '../platform/db/sql'
import { each, eachInParts, failIf, listOf, only } from '../platform/db/sql'
import type { EnrolmentRow } from './tables'

const BLOCK_BYTES = 2_048
const BLOCK_SIZE = 8 * BLOCK_BYTES

/** The name of the set that has a watched segment's members. The others are queues, named by an id in order of time. */
const MEMBERS = 'members'

/** How some contacts come to enter. `again` says whether those may who have been in it before. */
export type Admission = { by: EnrolmentRow['entered_by']; depth: number; again: 'never' | 'unless_removed' | 'always' }

type Block = { block: number; bits: string }

const setsOf = (scope: Scope, id: string): SQL =>
  sql`automation_sets WHERE book = ${scope.book} AND automation_id = ${id}`

function blocksOf(bits: Bits, numbers?: number[]): [block: number, bits: string][] {
  const all = numbers ?? Array.from({ length: Math.ceil(bits.length / BLOCK_BYTES) }, (_, block) => block)
  return all.map((block) => {
    const bytes = bits.subarray(block * BLOCK_BYTES, (block + 1) * BLOCK_BYTES)
    return [block, bytes.subarray(0, bytes.findLastIndex(Boolean) + 1).toBase64()]
  })
}

/** It is long enough for the sequence `highest` too. */
function bitsIn(blocks: Block[], highest = 0): Bits {
  const last = blocks.reduce((most, { block }) => Math.max(most, block), Math.floor(highest / BLOCK_SIZE))
  const bits = new Uint8Array((last + 1) * BLOCK_BYTES)
  for (const { block, bits: text } of blocks) bits.set(Uint8Array.fromBase64(text), block * BLOCK_BYTES)
  return bits
}

export function bitsOfKeys(keys: number[]): Bits {
  const bits = bitsIn(
    [],
    keys.reduce((most, key) => Math.max(most, sequenceOf(key)), 0),
  )
  for (const key of keys) setBit(bits, sequenceOf(key))
  return bits
}

function putBlocks(scope: Scope, id: string, name: string, blocks: [number, string][], entry: Admission | null): SQL[] {
  return eachInParts(blocks).map(
    (part) => sql`
      INSERT INTO automation_sets (book, automation_id, name, block, entry, bits)
      SELECT ${scope.book}, ${id}, ${name}, value ->> 0, ${entry && JSON.stringify(entry)}, value ->> 1 FROM ${part} WHERE 1
      ON CONFLICT DO UPDATE SET bits = excluded.bits WHERE bits != excluded.bits`,
  )
}

export function queueEntrants(scope: Scope, id: string, bits: Bits, admission: Admission): SQL[] {
  return putBlocks(
    scope,
    id,
    uuid(),
    blocksOf(bits).filter(([, text]) => text),
    admission,
  )
}

export type Queued = { automation_id: string; name: string; entry: string } & Block

/** The first block of each automation's oldest queue. */
export function selectQueued(scope: Scope, ids: string[]): SQL<Queued> {
  return sql`
    SELECT automation_sets.* FROM ${each(ids)} listed CROSS JOIN automation_sets
    WHERE book = ${scope.book} AND automation_id = listed.value AND (name, block) = (
      SELECT name, block FROM automation_sets
      WHERE book = ${scope.book} AND automation_id = listed.value AND name < ${MEMBERS} ORDER BY name, block LIMIT 1
    )`
}

/** The next keys of a block, and the statement that takes them out of it. */
export function takeQueued(scope: Scope, queued: Queued, limit: number): { keys: number[]; taking: SQL } {
  const { automation_id, name, block } = queued
  const bits = bitsIn([queued])
  const taken = positions(bits, { from: block * BLOCK_SIZE, limit })
  for (const sequence of taken) setBit(bits, sequence, false)
  const [, rest] = only(blocksOf(bits, [block]))
  const row = sql`book = ${scope.book} AND automation_id = ${automation_id} AND name = ${name} AND block = ${block}`
  return {
    keys: taken.map((sequence) => keyOf(scope, sequence)),
    taking: rest
      ? sql`UPDATE automation_sets SET bits = ${rest} WHERE ${row}`
      : sql`DELETE FROM automation_sets WHERE ${row}`,
  }
}

export function findQueues(scope: Scope, id: string): Promise<Queued[]> {
  return scope.db.all(sql<Queued>`SELECT * FROM ${setsOf(scope, id)} AND name < ${MEMBERS}`)
}

export function queuedIn(queues: Queued[]): Bits {
  const bits = bitsIn(queues)
  for (const { block, bits: text } of queues)
    for (const [i, byte] of Uint8Array.fromBase64(text).entries())
      bits[block * BLOCK_BYTES + i] = (bits[block * BLOCK_BYTES + i] ?? 0) | byte
  return bits
}

/** Takes contacts out of the queues as they were read. The commit fails where a runner has been at those since. */
export function dequeue(scope: Scope, id: string, queues: Queued[], leaving: Bits): Statement[] {
  const changes = queues.map((queued) => {
    const [, rest] = only(blocksOf(combine('without', bitsIn([queued]), leaving), [queued.block]))
    return [queued.name, queued.block, queued.bits, rest]
  })
  const row = sql`book = ${scope.book} AND automation_id = ${id} AND name = value ->> 0 AND block = value ->> 1`
  return [
    ...eachInParts(changes).flatMap((part) => [
      failIf(
        sql`EXISTS (SELECT 1 FROM ${part} WHERE value ->> 2 IS NOT (SELECT bits FROM automation_sets WHERE ${row}))`,
        () => new StaleRead(),
      ),
      sql`UPDATE automation_sets SET bits = value ->> 3 FROM ${part} WHERE ${row}`,
    ]),
    sql`DELETE FROM ${setsOf(scope, id)} AND name < ${MEMBERS} AND bits = ''`,
  ]
}

/** With `keys`, only the blocks that have those. */
export async function findNotedMembers(scope: Scope, id: string, keys?: number[]): Promise<Bits> {
  const among = keys && sql`AND block IN ${listOf(blockNumbers(keys))}`
  const blocks = await scope.db.all(
    sql<Block>`SELECT block, bits FROM ${setsOf(scope, id)} AND name = ${MEMBERS} ${among}`,
  )
  return bitsIn(blocks, sequenceOf(Math.max(0, ...(keys ?? []))))
}

const blockNumbers = (keys: number[]): number[] => [
  ...new Set(keys.map((key) => Math.floor(sequenceOf(key) / BLOCK_SIZE))),
]

/** With `keys`, only the blocks that have those. */
export function noteMembers(scope: Scope, id: string, bits: Bits, keys?: number[]): SQL[] {
  return putBlocks(scope, id, MEMBERS, blocksOf(bits, keys && blockNumbers(keys)), null)
}

export function forgetMembers(scope: Scope, id: string): SQL {
  return sql`DELETE FROM ${setsOf(scope, id)} AND name = ${MEMBERS}`
}
