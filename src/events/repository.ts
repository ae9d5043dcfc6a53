import { sql } from 'drizzle-orm'
import { restOfBook, wholeBook, within } from '../book/key-range'
import type { Scope } from '../book/scope'
import type { EventRow } from '../db/schema'
import { direction } from '../db/sql'
import { EVENT_PAGE_BYTES } from '../limits'
import type { PageQuery } from '../pages'

/** Gives one row more than the page, as `cutPage` expects. */
export async function findEvents(
  scope: Scope,
  after: number | undefined,
  descending: boolean,
  page: PageQuery,
): Promise<{ rows: (EventRow & { fits: number })[]; total: number | null }> {
  const order = direction(descending)
  const book = within(wholeBook(scope))
  // An event of a bulk call lists thousands of ids, so a page also ends where it grows too large.
  // `fits` is false from the first row that is left for the next page.
  return scope.db.list(
    sql<EventRow & { fits: number }>`
      SELECT events.*, bytes_before < ${EVENT_PAGE_BYTES} AS fits
      FROM (
        SELECT key,
          total(bytes) OVER (ORDER BY key ${order} ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS bytes_before,
          total(bytes) OVER (ORDER BY key ${order} ROWS BETWEEN UNBOUNDED PRECEDING AND 2 PRECEDING) AS before_previous
        FROM (
          SELECT key, octet_length(target_ids) + octet_length(details) AS bytes FROM events
          WHERE key ${within(restOfBook(scope, after, descending))} ORDER BY key ${order} LIMIT ${page.limit + 1}
        )
      ) sized CROSS JOIN events ON events.key = sized.key
      WHERE before_previous < ${EVENT_PAGE_BYTES}
      ORDER BY events.key ${order}`,
    // A book's events are numbered without gaps.
    page.total &&
      sql`SELECT (SELECT max(key) FROM events WHERE key ${book}) - (SELECT min(key) FROM events WHERE key ${book}) + 1 AS total`,
  )
}
