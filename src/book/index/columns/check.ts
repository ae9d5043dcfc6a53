// Compares one block of every column with the contacts' rows.

import { sql } from 'drizzle-orm'
import { StaleRead } from '../../../platform/db/failures'
import { failIf, int } from '../../../platform/db/sql'
import { CHUNK_LINKS, PACKED_COLUMNS_PER_STEP } from '../../../platform/limits'
import { ofBook } from '../../commit'
import { layoutOf } from '../../layout'
import type { Scope } from '../../scope'
import { EVERY_ASPECT } from '../aspects'
import { BLOCK_BITS } from '../bitmaps'
import { changedAfter, oldestPosition } from '../changes'
import { isSameValue, selectBlocks, selectValues, type ValueRow, valuesOf } from './blocks'
import type { Catalog } from './catalog'
import { type Column, columnsOf } from './columns'
import { toValue, type Value } from './values'

type Change = { sequence: number; position: number; aspects: number }

/** How many columns are wrong in it. Those that are still being built, or are far behind the log, are passed over. */
export async function countWrongColumns(
  scope: Scope,
  block: number,
  catalog: Catalog,
  newest: number,
): Promise<number> {
  const positionOf = ({ name }: Column): number => catalog.columns[name]?.point?.[0] ?? -Infinity
  const columns = columnsOf(scope, await layoutOf(scope)).filter((column) => newest - positionOf(column) <= CHUNK_LINKS)
  const hasPoints = sql`${ofBook(scope, sql`logged_version = version`)} AND ${oldestPosition(scope)} <= ${Math.min(...columns.map(positionOf))}`
  let wrong = 0
  while (columns.length > 0) {
    const group = columns.splice(0, PACKED_COLUMNS_PER_STEP)
    const [rows, stored, changes] = await scope.db.batch([
      selectValues(scope, group, { first: block, last: block }),
      selectBlocks(
        scope,
        group.map(({ name }) => [name, block]),
      ),
      sql<Change>`
        SELECT changed.value AS sequence, position, aspects
        FROM ${changedAfter(scope, int(Math.min(...group.map(positionOf))), EVERY_ASPECT)} AND changed.value >> 11 = ${block}`,
      failIf(sql`(${hasPoints}) IS NOT 1`, () => new StaleRead()),
    ])
    wrong += group.filter((column, place) => {
      const changed = changes.filter(({ position, aspects }) => position > positionOf(column) && aspects & column.reads)
      const packed = stored.find(({ name }) => name === column.name)?.packed
      return packed !== null && !isRight(packed, rightValues(column, place, rows), changed)
    }).length
  }
  return wrong
}

function rightValues({ form }: Column, place: number, rows: ValueRow[]): (Value | undefined)[] {
  const values: (Value | undefined)[] = valuesOf(undefined)
  for (const row of rows) values[row.s % BLOCK_BITS] = toValue(form, row[`v${place}`] ?? null)
  return values
}

function isRight(packed: string | undefined, right: (Value | undefined)[], changes: Change[]): boolean {
  const changed = new Set(changes.map(({ sequence }) => sequence % BLOCK_BITS))
  try {
    return valuesOf(packed).every((value, position) => changed.has(position) || isSameValue(value, right[position]))
  } catch {
    // Its bytes are no block at all.
    return false
  }
}
