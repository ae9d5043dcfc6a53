// Reads a book's tables page by page, for a backup or a move. Keys come without the book's number, so the
// rows fit any book.
import { type SQL, sql } from 'drizzle-orm'
import { z } from 'zod'
import { int, only, type Statement } from '../platform/db/sql'
import { DUMP_PAGE_BYTES } from '../platform/limits'
import { type BookTable, columnList } from './book-table'
import { keyOf, restOfBook, Sequence, sequenceOf, wholeBook, within } from './key-range'
import type { Scope } from './scope'

const Value = z.union([z.string(), z.number(), z.null()])

export const Rows = z.object({ table: z.string(), columns: z.array(z.string()), rows: z.array(z.array(Value)) })

export type Rows = z.infer<typeof Rows>

export const DumpPosition = z.object({
  table: z.string(),
  /** The primary key of the last row read. */
  after: z.array(Value).optional(),
  /** The last event before this table was begun and, once its rows are read, the last that was caught up with. */
  event: Sequence.optional(),
  isCatchingUp: z.boolean().optional(),
})

export type DumpPosition = z.infer<typeof DumpPosition>

/** `next` is absent after the last page of the last table. */
export type DumpPage = Rows & { next: DumpPosition | undefined }

type Row = Record<string, z.infer<typeof Value>>

const EVENTS_PER_CATCH_UP = 20

export async function readPage(
  scope: Scope,
  tables: BookTable[],
  position: DumpPosition,
  guards: Statement[],
): Promise<DumpPage> {
  const index = tables.findIndex(({ name }) => name === position.table)
  const [table, following] = [only(tables.slice(index)), tables[index + 1]]
  const { found, next } = await (position.isCatchingUp ? catchUp : readRows)(scope, table, position, guards)
  return {
    table: table.name,
    columns: table.columns,
    rows: found.map((row) => valuesOf(table, table.columns, row)),
    next: next ?? (following && { table: following.name }),
  }
}

type Step = (
  scope: Scope,
  table: BookTable,
  position: DumpPosition,
  guards: Statement[],
) => Promise<{ found: Row[]; next: DumpPosition | undefined }>

const readRows: Step = async (scope, table, position, guards) => {
  const [found, newest] = await scope.db.batch([
    selectPage(scope, table, position.after),
    sql<{ key: number | null }>`SELECT max(key) AS key FROM events WHERE key ${within(wholeBook(scope))}`,
    ...guards,
  ])
  const [last, event] = [found.at(-1), position.event ?? sequenceOf(only(newest).key ?? 0)]
  if (last?.is_cut) return { found, next: { table: table.name, event, after: valuesOf(table, table.order, last) } }
  const mayHaveChanged = table.entry.renamedBy && event !== sequenceOf(only(newest).key ?? 0)
  return { found, next: mayHaveChanged ? { table: table.name, event, isCatchingUp: true } : undefined }
}

/**
 * An email or name that has passed from a row already read to a later one would be in the backup twice, and
 * the later row would replace the first. So the renamed rows are read again.
 */
const catchUp: Step = async (scope, table, position, guards) => {
  const { type, columns = [] } = table.entry.renamedBy ?? {}
  const names = sql.join(
    columns.map((column) => sql`instr(details, ${`"${column}"`})`),
    sql` OR `,
  )
  const renamings = sql`
    SELECT key, target_ids FROM events
    WHERE key ${within(restOfBook(scope, position.event, false))} AND type = ${type} AND (${names})
    ORDER BY key LIMIT ${EVENTS_PER_CATCH_UP}`
  const owner = table.owners.includes('book') ? sql`book = ${scope.book}` : sql`workspace_id = ${scope.workspaceId}`
  const [found, events] = await scope.db.batch([
    sql<Row>`
      SELECT * FROM ${table.from}
      WHERE ${owner} AND id IN (SELECT target.value FROM (${renamings}) CROSS JOIN json_each(target_ids) target)`,
    sql<{ key: number }>`SELECT key FROM (${renamings})`,
    ...guards,
  ])
  const last = events[EVENTS_PER_CATCH_UP - 1]
  return { found, next: last && { ...position, event: sequenceOf(last.key) } }
}

function valuesOf(table: BookTable, columns: string[], row: Row): Rows['rows'][number] {
  return columns.map((column) => {
    const value = row[column] ?? null
    return typeof value === 'number' && table.holdsKeys(column) ? sequenceOf(value) : value
  })
}

/** The sizes are summed first, which SQLite can do without reading the long values. */
function selectPage(scope: Scope, table: BookTable, after: DumpPosition['after']): SQL<Row> {
  const order = columnList(table.order)
  const bounds = table.order.map((column, i) =>
    table.holdsKeys(column) ? int(keyOf(scope, Sequence.catch(0).parse(after?.[i]))) : sql`${after?.[i] ?? null}`,
  )
  const rest = sql`
    ${table.from} WHERE ${table.owned(scope, after !== undefined)}
    ${after && sql`AND (${order}) > (${sql.join(bounds, sql`, `)})`} ORDER BY ${order}`
  const bytes = table.columns.map((column) => sql`coalesce(octet_length(${sql.identifier(column)}), 0)`)
  return sql`
    WITH page AS MATERIALIZED (
      SELECT count(*) FILTER (WHERE bytes_before < ${DUMP_PAGE_BYTES}) AS size, count(*) AS seen FROM (
        SELECT sum(bytes) OVER (ROWS UNBOUNDED PRECEDING) - bytes AS bytes_before
        FROM (SELECT ${sql.join(bytes, sql` + `)} AS bytes FROM ${rest} LIMIT ${table.chunk})
      )
    )
    SELECT ${columnList(table.columns)}, (SELECT seen > size OR seen = ${table.chunk} FROM page) AS is_cut
    FROM ${rest} LIMIT (SELECT size FROM page)`
}
