// The audit log, narrowed. No index knows types, people or times, so the events are scanned, newest first, a range to a call.

import { Sequence, sequenceOf } from '../../book/key-range'
import type { Scope } from '../../book/scope'
import type { Page, PageQuery } from '../../platform/pages'
import { Cursors } from '../../platform/pages'
import { SCANNED_EVENTS, SCANS_PER_PAGE } from './limits'
import type { EventFilter } from './repository'
import { findEventRange, findEvents } from './repository'
import type { Event } from './schemas'
import { presentEvent } from './service'

const cursors = new Cursors('events found', Sequence)

/** A page may be short or empty and still have a next one, where the scan has reached its limit. */
export async function searchEvents(
  scope: Scope,
  { limit, cursor }: Pick<PageQuery, 'limit' | 'cursor'>,
  filter: EventFilter,
): Promise<Omit<Page<Event>, 'total'>> {
  const { oldest, newest } = await findEventRange(scope)
  const data: Event[] = []
  let after = cursors.read(cursor) ?? newest + 1
  for (let scans = 0; scans < SCANS_PER_PAGE && after > oldest; scans++) {
    const [lowest, room] = [Math.max(after - SCANNED_EVENTS, oldest), limit - data.length]
    const { rows } = await findEvents(scope, after, true, { limit: room, total: false }, { lowest, filter })
    const taken = rows.filter(({ fits }) => fits).slice(0, room)
    data.push(...taken.map(presentEvent))
    const last = taken.at(-1)
    if (taken.length < rows.length) return { data, nextCursor: cursors.write(last ? sequenceOf(last.key) : after) }
    after = lowest
  }
  return { data, nextCursor: after > oldest ? cursors.write(after) : null }
}
