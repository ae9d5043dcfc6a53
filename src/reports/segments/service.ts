import { expectLayout, layoutOf } from '../../book/layout'
import { Records } from '../../book/records'
import type { Scope } from '../../book/scope'
import type { SegmentRow } from '../../crm/segments/tables'
import { dateOf } from '../../platform/calendar'
import type { Sheet } from '../csv'
import { nameFor } from '../csv'
import type { Period } from '../period'
import { daysIn, periodOf } from '../period'
import { countSegment } from './count'
import { type Counted, findSizes } from './repository'
import type { SegmentSizes, Size, SizesQuery, SizesReport } from './schemas'

const segments = new Records<SegmentRow>('segment')

export async function reportSizes(scope: Scope, query: SizesQuery): Promise<SizesReport> {
  expectLayout(scope)
  const page = query.segment_id
    ? { data: [await segments.get(scope, query.segment_id)], nextCursor: null, total: query.total ? 1 : null }
    : await segments.page(scope, query, (row) => row)
  const period = periodOf(query, (await layoutOf(scope)).timeZone)
  const data: SegmentSizes[] = []
  for (const segment of page.data) data.push(await sizesOf(scope, segment, period))
  return { period: period.dates, ...page, data }
}

async function sizesOf(scope: Scope, segment: SegmentRow, period: Period): Promise<SegmentSizes> {
  const { today } = period
  const stored = (await findSizes(scope, segment.id, period)).filter(({ day }) => day !== today)
  const live = period.last === today ? await countSegment(scope, segment, today) : undefined
  const counts: Counted[] = live ? [...stored, live] : stored
  const places = new Map(counts.map(({ day }, place) => [day, place]))
  const sizes = daysIn(period).map((day): Size => {
    const place = places.get(day) ?? -1
    const [date, counted, before] = [dateOf(day), counts[place], counts[place - 1]]
    if (!counted) return { date, size: null, status: 'not_counted', is_filter_changed: false }
    const status = counted.size === null ? 'broken' : day === today ? 'live' : 'counted'
    const is_filter_changed = before !== undefined && before.filter_digest !== counted.filter_digest
    return { date, size: counted.size, status, is_filter_changed }
  })
  return { id: segment.id, name: segment.name, problem: live?.problem ?? null, sizes }
}

export function sizesSheet({ period, data }: SizesReport): Sheet {
  return {
    name: nameFor('segments', period),
    columns: ['segment_id', 'segment', 'date', 'size', 'status', 'is_filter_changed'],
    rows: data.flatMap(({ id, name, sizes }) =>
      sizes.map(({ date, size, status, is_filter_changed }) => [id, name, date, size, status, is_filter_changed]),
    ),
  }
}
