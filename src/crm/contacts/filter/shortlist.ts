// The contacts that can be on a sorted page: the first by a packed column, and those whose value it lacks.

import { sql } from 'drizzle-orm'
import { ofBook } from '../../../book/commit'
import { combine, countBits, hasBit, positions, setBit } from '../../../book/index/bits'
import { changedAfter, newestPosition } from '../../../book/index/changes'
import type { Column } from '../../../book/index/columns/columns'
import { firstInOrder } from '../../../book/index/columns/order'
import { PackedColumn } from '../../../book/index/columns/reader'
import { type SqlValue, toItem } from '../../../book/index/columns/values'
import { selectChanged } from '../../../book/index/reader'
import { keyOf } from '../../../book/key-range'
import type { Scope } from '../../../book/scope'
import { StaleRead } from '../../../platform/db/failures'
import { failIf, int, listOf, type Statement } from '../../../platform/db/sql'
import { aspectOfName } from '../../fields/built-in'
import { KEYS_PER_READ } from '../limits'
import { aspectsRead } from './catch-up'
import type { Selection } from './selection'
import type { Order, Source } from './sql'

/**
 * Has the scope's next call read whose value of a field has changed since the columns were packed. The result gives
 * their sequences, or nothing where packing is too far behind.
 */
export function expectUnpacked(scope: Scope, name: string): () => number[] | undefined {
  let sequences: number[] | undefined
  const packed = ofBook(scope, sql`packed_position`)
  const isNear = sql`${newestPosition(scope)} - ${packed} <= ${KEYS_PER_READ}`
  const changed = selectChanged(scope, packed, aspectOfName(name))
  scope.db.readAlong(
    sql<{ sequences: string | null }>`SELECT iif(${isNear}, (${changed}), NULL) AS sequences`,
    ([row]) => {
      sequences = row?.sequences ? JSON.parse(row.sequences) : undefined
    },
  )
  return () => sequences
}

/** Undefined where the column is of no help. */
export async function shortlistOf(
  selection: Selection,
  column: Column | undefined,
  unpacked: number[] | undefined,
  { after, ...order }: Order & { after: [SqlValue | null, number] | undefined },
): Promise<{ source: Source; guards: Statement[] } | undefined> {
  const { scope, index, condition } = selection
  const packed = PackedColumn.of(index, column, KEYS_PER_READ)
  if (!packed || !unpacked) return undefined
  const item = after?.[0] == null ? null : toItem(packed.column.form, after[0])
  if (item === undefined) return undefined

  const members = await selection.members()
  const doubtful = new Set(unpacked.filter((sequence) => hasBit(members, sequence)))
  if (countBits(members) <= order.limit + doubtful.size) return undefined
  const sure = members.slice()
  for (const sequence of doubtful) setBit(sure, sequence, false)
  const { sequences, unknown } = await firstInOrder(packed, sure, {
    ...order,
    after: after && { item, sequence: after[1] },
  })
  const unpackable = unknown ? positions(combine('all', unknown, sure), { limit: KEYS_PER_READ + 1 }) : []
  if (unpackable.length > KEYS_PER_READ) return undefined

  // If one of the first has changed meanwhile, the next in line is not on the list.
  const changed = changedAfter(scope, int(index.start?.[0] ?? 0), aspectsRead(condition) | packed.column.reads)
  const isOutdated = sql`EXISTS (SELECT 1 FROM ${changed} AND changed.value IN ${listOf(sequences)})`
  const keys = [...sequences, ...doubtful, ...unpackable].map((sequence) => keyOf(scope, sequence))
  return { source: selection.among(keys), guards: [failIf(isOutdated, () => new StaleRead())] }
}
