import { Sequence, sequenceOf } from '../book/key-range'
import type { Scope } from '../book/scope'
import type { EventRow } from '../db/schema'
import { TagbookError } from '../errors'
import { KEEP_EVENTS_DAYS } from '../limits'
import { Cursors } from '../pages'
import { isoTime } from '../schemas'
import { findEvents } from './repository'
import type { Event, EventPage, EventQuery } from './schemas'

const cursorsOf = (sort: EventQuery['sort']): Cursors<number> => new Cursors(`events ${sort}`, Sequence)

export async function listEvents(scope: Scope, query: EventQuery): Promise<EventPage> {
  const [cursors, isFeed] = [cursorsOf(query.sort), query.sort === 'created_at']
  const after = cursors.read(query.cursor)
  const found = await findEvents(scope, after, !isFeed, query)
  const sequences = found.rows.map(({ key }) => sequenceOf(key))
  if (isFeed && after !== undefined && (sequences[0] ?? 0) > after + 1) {
    const message = `Events after this cursor were over ${KEEP_EVENTS_DAYS} days old, and have been deleted. Start again without a cursor.`
    throw new TagbookError('CONFLICT', message)
  }
  const fitting = Math.min(query.limit, found.rows.filter((row) => row.fits).length)
  const newest = fitting > 0 ? Math.max(...sequences.slice(0, fitting)) : (after ?? 0)
  return {
    ...cursors.page(found, fitting, (row) => sequenceOf(row.key), presentEvent),
    feed_cursor: cursorsOf('created_at').write(newest) ?? '',
  }
}

export function presentEvent(row: EventRow): Event {
  return {
    id: row.id,
    type: row.type,
    actor: JSON.parse(row.actor),
    target_ids: JSON.parse(row.target_ids),
    details: JSON.parse(row.details),
    created_at: isoTime(row.created_at),
  }
}
