import type { SQL } from 'drizzle-orm'
import { and, sql } from 'drizzle-orm'
import { featuresOf } from '../../book/feature'
import { keyOf, MAX_SEQUENCE, restOfBook, wholeBook, within } from '../../book/key-range'
import type { Scope } from '../../book/scope'
import type { EventRow } from '../../book/tables'
import { direction, int, only } from '../../platform/db/sql'
import type { Storage } from '../../platform/db/storage'
import { CHUNK_CONTACTS, JOBS_PER_CRON_RUN } from '../../platform/limits'
import type { PageQuery } from '../../platform/pages'
import { DAY_MS } from '../../platform/schemas'
import { EVENT_PAGE_BYTES, KEEP_EVENTS_DAYS } from './limits'

/** `idBefore` is that of the event at `after`, if it is there. */
export type FoundEvents = { rows: (EventRow & { fits: number })[]; total: number | null; idBefore: string | undefined }

/** `family` is what a type has before its dot. `since` is included, and `before` is not. */
export type EventFilter = {
  family?: string | undefined
  actorName?: string | undefined
  since?: number | undefined
  before?: number | undefined
}

function matching({ family, actorName, since, before }: EventFilter): SQL | undefined {
  return and(
    family === undefined ? undefined : sql`instr(type, ${`${family}.`}) = 1`,
    since === undefined ? undefined : sql`created_at >= ${since}`,
    before === undefined ? undefined : sql`created_at < ${before}`,
    actorName === undefined
      ? undefined
      : sql`instr(lower(coalesce(actor ->> 'name', 'The operator')), lower(${actorName}))`,
  )
}

/** As sequences. */
export async function findEventRange(scope: Scope): Promise<{ oldest: number; newest: number }> {
  const end = (pick: SQL): SQL =>
    sql`coalesce((SELECT ${pick}(key) & 0xffffffff FROM events WHERE key ${within(wholeBook(scope))}), 0)`
  return only(
    await scope.db.all(
      sql<{ oldest: number; newest: number }>`SELECT ${end(sql`min`)} AS oldest, ${end(sql`max`)} AS newest`,
    ),
  )
}

/** Gives one row more than the page, as `cutPage` expects. `search` narrows it to matches from the sequence `lowest` up. */
export async function findEvents(
  scope: Scope,
  after: number | undefined,
  descending: boolean,
  page: PageQuery,
  search?: { lowest: number; filter: EventFilter },
): Promise<FoundEvents> {
  let idBefore: string | undefined
  if (after !== undefined) {
    scope.db.readAlong(sql<{ id: string }>`SELECT id FROM events WHERE key = ${keyOf(scope, after)}`, ([row]) => {
      idBefore = row?.id
    })
  }
  const order = direction(descending)
  const book = within(wholeBook(scope))
  const range = { ...restOfBook(scope, after, descending), ...(search && { from: keyOf(scope, search.lowest) }) }
  const wanted = and(sql`key ${within(range)}`, search && matching(search.filter))
  // An event of a bulk call lists thousands of ids, so a page also ends where it grows too large.
  // `fits` is false from the first row that is left for the next page.
  const found = await scope.db.list(
    sql<EventRow & { fits: number }>`
      SELECT events.*, bytes_before < ${EVENT_PAGE_BYTES} AS fits
      FROM (
        SELECT key,
          total(bytes) OVER (ORDER BY key ${order} ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS bytes_before,
          total(bytes) OVER (ORDER BY key ${order} ROWS BETWEEN UNBOUNDED PRECEDING AND 2 PRECEDING) AS before_previous
        FROM (
          SELECT key, octet_length(target_ids) + octet_length(details) AS bytes FROM events
          WHERE ${wanted} ORDER BY key ${order} LIMIT ${page.limit + 1}
        )
      ) sized CROSS JOIN events ON events.key = sized.key
      WHERE before_previous < ${EVENT_PAGE_BYTES}
      ORDER BY events.key ${order}`,
    // A book's events are numbered without gaps.
    page.total &&
      sql`SELECT (SELECT max(key) FROM events WHERE key ${book}) - (SELECT min(key) FROM events WHERE key ${book}) + 1 AS total`,
  )
  return { ...found, idBefore }
}

export async function wasRestored(scope: Scope): Promise<boolean> {
  const restored = sql`SELECT 1 FROM workspaces WHERE number = ${scope.book} AND restored_at IS NOT NULL`
  return (await scope.storage.directory.first(restored)) !== undefined
}

/**
 * Deletes old events of the books that are due, with what refers to them. Only a run from the oldest on goes, and
 * never the newest, which the next one's number follows.
 */
export async function pruneEvents(storage: Storage, database: string): Promise<void> {
  const db = storage.database(database)
  const [now, kept] = [Date.now(), KEEP_EVENTS_DAYS * DAY_MS]
  const due = await db.all(sql<{ number: number }>`
    SELECT number FROM books WHERE prune_at <= ${now} AND status = 'open' ORDER BY prune_at LIMIT ${JOBS_PER_CRON_RUN}`)
  for (const { number } of due) {
    const book = sql`(SELECT number FROM books WHERE number = ${number} AND status = 'open')`
    const own = sql`events WHERE key BETWEEN ${book} << 32 AND (${book} << 32) + ${int(MAX_SEQUENCE)}`
    const firstKept = sql`(
      SELECT coalesce(min(key) FILTER (WHERE created_at >= ${now - kept}), max(key))
      FROM (SELECT key, created_at FROM ${own} ORDER BY key LIMIT ${CHUNK_CONTACTS})
    )`
    const oldest = sql`(SELECT created_at FROM ${own} ORDER BY key LIMIT 1)`
    const hasMore = sql`${oldest} < ${now - kept} AND (SELECT count(*) FROM (SELECT 1 FROM ${own} LIMIT 2)) = 2`
    await db.write([
      ...featuresOf(storage).flatMap(({ beforePruning }) => beforePruning?.(book, firstKept) ?? []),
      sql`DELETE FROM events WHERE key BETWEEN ${book} << 32 AND ${firstKept} - 1`,
      sql`
        UPDATE books SET prune_at = iif(${hasMore}, ${now}, max(coalesce(${oldest}, 0) + ${kept}, ${now + DAY_MS}))
        WHERE number = ${number}`,
    ])
  }
}
