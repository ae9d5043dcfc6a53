import { Sequence, sequenceOf } from '../book/key-range'
import type { Scope } from '../book/scope'
import type { EventRow } from '../db/schema'
import { Cursors, type Page } from '../pages'
import { isoTime } from '../schemas'
import { findEvents } from './repository'
import type { Event, EventQuery } from './schemas'

export async function listEvents(scope: Scope, query: EventQuery): Promise<Page<Event>> {
  const cursors = new Cursors(`events ${query.sort}`, Sequence)
  const found = await findEvents(scope, cursors.read(query.cursor), query.sort === '-created_at', query)
  const fitting = Math.min(query.limit, found.rows.filter((row) => row.fits).length)
  return cursors.page(found, fitting, (row) => sequenceOf(row.key), present)
}

function present(row: EventRow): Event {
  return {
    id: row.id,
    type: row.type,
    actor: JSON.parse(row.actor),
    target_ids: JSON.parse(row.target_ids),
    details: JSON.parse(row.details),
    created_at: isoTime(row.created_at),
  }
}
