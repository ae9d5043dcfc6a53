// One step of packing: a read of where things stand, a read of values, and one commit.
//
// A column goes from one point of the log to a later one, block by block. A new one does the same with every contact.
// Values are always read as they are now, so a block is never older than its column's point.

import { type SQL, sql } from 'drizzle-orm'
import { StaleRead } from '../../../platform/db/failures'
import { failIf, int, type Statement } from '../../../platform/db/sql'
import {
  CHUNK_CONTACTS,
  CHUNK_LINKS,
  MIN_LOGGED_CONTACTS,
  PACKED_BLOCKS_PER_STEP,
  PACKED_BYTES_PER_STEP,
  PACKED_COLUMNS_PER_STEP,
  PACKED_VALUES_PER_STEP,
  PACKING_LEASE_MS,
} from '../../../platform/limits'
import { randomHex } from '../../../platform/text/bytes'
import type { Scope } from '../../scope'
import { type Aspects, unite } from '../aspects'
import { BLOCK_BITS, blockOf } from '../bitmaps'
import { IS_BEHIND, oldestPosition, type Point } from '../changes'
import { type BlockWrite, repack, selectBlocks, selectValues, writeBlocks } from './blocks'
import type { Catalog, ColumnState } from './catalog'
import type { Column } from './columns'

export type Entry = { position: number; stamp: string; aspects: Aspects; sequences: string }

export type Standing = {
  catalog: Catalog
  columns: Column[]
  newest: Point
  lastKey: number
  contactCount: number
  /** Whether the layout is still the one that the columns are of. */
  isSameLayout: SQL
  /** The entries after a position: about a chunk of contacts, or those up to `to`. */
  entriesAfter: (position: number, to?: number) => Promise<Entry[]>
}

/** The changed contacts of one block. */
type Patch = { block: number; sequences: number[]; aspects: Aspects }

type Progress = { writes: BlockWrite[]; moved: Column[]; state: Pick<ColumnState, 'point' | 'next'> }

/** Takes some columns nearer to the position `goal`. Says whether the book needs more packing. */
export async function packStep(scope: Scope, standing: Standing, goal: number, isLast: boolean): Promise<boolean> {
  const { catalog, columns, newest } = standing
  const version = randomHex(8)
  const unbuilt = (): ColumnState => ({ next: { point: newest, block: 0 }, version, largest: 0 })
  const states = new Map(columns.map((column) => [column, catalog.columns[column.name] ?? unbuilt()]))
  const isBehind = ({ point, next }: ColumnState): boolean => next !== undefined || (point?.[0] ?? 0) < goal
  // Those in use go first, so that a new field holds none of them up.
  const [first] = [...states.values()]
    .filter(isBehind)
    .sort((a, b) => (a.point?.[0] ?? Infinity) - (b.point?.[0] ?? Infinity) || 0)
  const placeOf = (state: ColumnState | undefined): string => JSON.stringify([state?.point, state?.next])
  const group = columns.filter((column) => placeOf(states.get(column)) === placeOf(first))
  const largestOf = (column: Column): number => states.get(column)?.largest ?? 0
  const { writes, moved, state }: Progress = !first
    ? { writes: [], moved: [], state: {} }
    : first.point
      ? await patch(scope, standing, group, { point: first.point, next: first.next }, largestOf)
      : await build(scope, standing, group, first.next ?? { point: newest, block: 0 })

  for (const column of moved) {
    const own = writes.filter(({ name }) => name === column.name)
    states.set(column, {
      ...state,
      version: own.length > 0 ? version : (states.get(column)?.version ?? version),
      largest: Math.max(largestOf(column), ...own.map(({ packed }) => packed?.length ?? 0)),
    })
  }
  const isDone = ![...states.values()].some(isBehind)
  const packed = Math.min(...[...states.values()].map(({ point, next }) => (point ?? next?.point ?? newest)[0]))
  const content = JSON.stringify(Object.fromEntries([...states].map(([{ name }, each]) => [name, each])))
  const dropped = Object.keys(catalog.columns).filter((name) => !columns.some((column) => column.name === name))
  const results = await scope.db.write([
    requireCatalog(scope, catalog),
    ...dropped.map((name) => sql`DELETE FROM column_blocks WHERE book = ${scope.book} AND name = ${name}`),
    ...writeBlocks(scope, writes, version),
    pruneLog(scope, Math.min(packed, newest[0] - MIN_LOGGED_CONTACTS - Math.floor(standing.contactCount / 10))),
    sql`
      UPDATE column_catalogs
      SET revision = ${version}, content = ${content}, busy_until = ${isDone || isLast ? 0 : Date.now() + PACKING_LEASE_MS}
      WHERE book = ${scope.book}`,
    sql`UPDATE books SET packed_position = ${packed} WHERE number = ${scope.book}`,
    sql`
      UPDATE books SET needs_packing = ${isDone ? sql`(${IS_BEHIND}) OR NOT ${standing.isSameLayout}` : sql`1`}
      WHERE number = ${scope.book} RETURNING needs_packing`,
  ])
  return Object(results.at(-1)?.[0]).needs_packing === 1
}

async function build(
  scope: Scope,
  { lastKey }: Standing,
  group: Column[],
  next: NonNullable<ColumnState['next']>,
): Promise<Progress> {
  const moved = group.slice(0, PACKED_COLUMNS_PER_STEP)
  const count = Math.min(Math.ceil(PACKED_VALUES_PER_STEP / BLOCK_BITS / moved.length), PACKED_BLOCKS_PER_STEP)
  const range = { first: next.block, last: next.block + count - 1 }
  const found = Map.groupBy(await scope.db.all(selectValues(scope, moved, range)), ({ s }) => blockOf(s))
  const writes = [...found].flatMap(([block, rows]) =>
    moved.flatMap((column, place) => repack(column, place, { block, sequences: [], rows }, undefined) ?? []),
  )
  // Contacts in later blocks were created after the point, and are in the log.
  const isWhole = range.last >= blockOf(lastKey)
  return { writes, moved, state: isWhole ? { point: next.point } : { next: { ...next, block: range.last + 1 } } }
}

async function patch(
  scope: Scope,
  standing: Standing,
  group: Column[],
  { point, next }: { point: Point; next: ColumnState['next'] },
  largestOf: (column: Column) => number,
): Promise<Progress> {
  const entries = await standing.entriesAfter(point[0], next?.point[0])
  const last = entries.at(-1)
  if (!last) throw new StaleRead()
  const to: Point = [last.position, last.stamp]
  const touched = unite(entries.map(({ aspects }) => aspects))
  const { read = [], untouched = [] } = Object.groupBy(group, ({ reads }) => (reads & touched ? 'read' : 'untouched'))
  const columns = read.slice(0, PACKED_COLUMNS_PER_STEP)
  const columnsIn = ({ aspects }: Patch): Column[] => columns.filter(({ reads }) => reads & aspects)

  const patches = patchesOf(entries, unite(columns.map(({ reads }) => reads))).filter(
    ({ block }) => block >= (next?.block ?? 0),
  )
  let [taken, bytes, values] = [0, 0, 0]
  for (const each of patches) {
    if (bytes >= PACKED_BYTES_PER_STEP || values >= PACKED_VALUES_PER_STEP) break
    taken++
    bytes += columnsIn(each).reduce((sum, column) => sum + BLOCK_BITS * 4 + largestOf(column), 0)
    values += each.sequences.length * columns.length
  }
  const [now, following] = [patches.slice(0, taken), patches[taken]]
  const wanted = now.flatMap((each) => columnsIn(each).map(({ name }): [string, number] => [name, each.block]))
  const [rows, blocks] =
    now.length === 0
      ? [[], []]
      : await scope.db.batch([
          selectValues(
            scope,
            columns,
            now.flatMap(({ sequences }) => sequences),
          ),
          selectBlocks(scope, wanted),
        ])
  const found = Map.groupBy(rows, ({ s }) => blockOf(s))
  const stored = new Map(blocks.map(({ name, block, packed }) => [`${block} ${name}`, packed]))
  const writes = now.flatMap((each) =>
    columnsIn(each).flatMap(
      (column) =>
        repack(
          column,
          columns.indexOf(column),
          { ...each, rows: found.get(each.block) ?? [] },
          stored.get(`${each.block} ${column.name}`),
        ) ?? [],
    ),
  )
  const state = following ? { point, next: { point: to, block: following.block } } : { point: to }
  return { writes, moved: [...columns, ...untouched], state }
}

function patchesOf(entries: Entry[], reads: Aspects): Patch[] {
  const patches = new Map<number, { sequences: Set<number>; aspects: Aspects }>()
  for (const { aspects, sequences } of entries.filter((entry) => entry.aspects & reads)) {
    for (const sequence of JSON.parse(sequences)) {
      const each = patches.get(blockOf(sequence)) ?? { sequences: new Set(), aspects: 0 }
      each.sequences.add(sequence)
      each.aspects |= aspects
      patches.set(blockOf(sequence), each)
    }
  }
  return [...patches]
    .map(([block, { sequences, aspects }]) => ({ block, sequences: [...sequences], aspects }))
    .sort((a, b) => a.block - b.block)
}

function requireCatalog(scope: Scope, { revision }: Catalog): Statement {
  const unchanged = sql`
    SELECT 1 FROM books CROSS JOIN column_catalogs ON book = number
    WHERE number = ${scope.book} AND status = 'open' AND logged_version = version AND revision = ${revision}`
  return failIf(sql`NOT EXISTS (${unchanged})`, () => new StaleRead())
}

/** Only from the oldest entry on, so that a log which has a point has all that follows it. */
function pruneLog(scope: Scope, keptFrom: number): SQL {
  return sql`DELETE FROM changes WHERE book = ${scope.book} AND position < min(${int(keptFrom)}, ${oldestPosition(scope)} + ${CHUNK_LINKS + CHUNK_CONTACTS})`
}
