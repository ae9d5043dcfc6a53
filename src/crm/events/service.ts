import { z } from '@hono/zod-openapi'
import { Sequence, sequenceOf } from '../../book/key-range'
import type { Scope } from '../../book/scope'
import type { EventRow } from '../../book/tables'
import { TagbookError } from '../../platform/errors'
import { Cursors } from '../../platform/pages'
import { isoTime } from '../../platform/schemas'
import { KEEP_EVENTS_DAYS } from './limits'
import type { FoundEvents } from './repository'
import { findEvents, wasRestored } from './repository'
import type { Event, EventPage, EventQuery } from './schemas'

/**
 * A restore, and D1's Time Travel, use sequences again. So a position also has the book's number, which a restore
 * changes, and the end of its event's id. In format version 1 it is the sequence alone.
 */
const Position = z.union([z.tuple([Sequence, z.int(), z.string()]), Sequence])
type Position = z.infer<typeof Position>

const cursorsOf = (sort: EventQuery['sort']): Cursors<Position> => new Cursors(`events ${sort}`, Position)

export async function listEvents(scope: Scope, query: EventQuery): Promise<EventPage> {
  const [cursors, isFeed] = [cursorsOf(query.sort), query.sort === 'created_at']
  const after = cursors.read(query.cursor)
  const found = await findEvents(scope, Array.isArray(after) ? after[0] : after, !isFeed, query)
  if (isFeed && after) await requireUnbroken(scope, after, found)

  const positionOf = ({ key, id }: EventRow): Position => [sequenceOf(key), scope.book, id.slice(-8)]
  const fitting = Math.min(query.limit, found.rows.filter((row) => row.fits).length)
  const newest = found.rows.slice(0, fitting).at(isFeed ? -1 : 0)
  return {
    ...cursors.page(found, fitting, positionOf, presentEvent),
    feed_cursor: cursorsOf('created_at').write(newest ? positionOf(newest) : (after ?? 0)) ?? '',
  }
}

/** Throws unless these events are the ones that follow the position. */
async function requireUnbroken(scope: Scope, position: Position, { rows, idBefore }: FoundEvents): Promise<void> {
  const [sequence, book, idEnd] = Array.isArray(position) ? position : [position]
  const refuse = (cause: string): never => {
    throw new TagbookError('CONFLICT', `${cause} Start again without a cursor.`)
  }
  const isOfOtherBook = book === undefined ? await wasRestored(scope) : book !== scope.book
  // Without its event, a position is either just ahead of the oldest that is kept, or beyond the newest.
  const isOfOtherHistory = idBefore ? !idBefore.endsWith(idEnd ?? '') : rows.length === 0
  if (isOfOtherBook || isOfOtherHistory) {
    refuse('This cursor is from before the workspace was restored, or is of another. Read the contacts afresh.')
  }
  if (sequenceOf(rows[0]?.key ?? 0) > sequence + 1) {
    refuse(`Events after this cursor were over ${KEEP_EVENTS_DAYS} days old, and have been deleted.`)
  }
}

export function presentEvent(row: Omit<EventRow, 'key' | 'cause' | 'changed_fields'>): Event {
  return {
    id: row.id,
    type: row.type,
    actor: JSON.parse(row.actor),
    target_ids: JSON.parse(row.target_ids),
    details: JSON.parse(row.details),
    created_at: isoTime(row.created_at),
  }
}
