import { z } from '@hono/zod-openapi'
import type { Day } from '../platform/calendar'
import { dateOf, dayAt, dayOf, startOf } from '../platform/calendar'
import { invalid } from '../platform/errors'
import { DEFAULT_REPORT_DAYS, MAX_REPORT_DAYS } from './limits'

const DateText = z.iso
  .date('Expected a date such as 2026-01-31')
  .refine((date) => date >= '1971', 'Expected a date from 1971 on')

export const PERIOD = {
  from: DateText.optional().openapi({
    description: `The first day, in the workspace's time zone. By default the period has ${DEFAULT_REPORT_DAYS} days, and at most ${MAX_REPORT_DAYS}.`,
    example: '2026-01-01',
  }),
  to: DateText.optional().openapi({ description: 'The last day. Today by default, and in place of a later one.' }),
}

export const Dates = z
  .object({ from: z.string(), to: z.string(), time_zone: z.string() })
  .openapi('ReportPeriod', { description: 'Both days are included.' })

export type Dates = z.infer<typeof Dates>
export type PeriodQuery = { from?: string | undefined; to?: string | undefined }

/** From `start` until just before `end`. */
export type TimeSpan = { start: number; end: number }

export type Period = TimeSpan & { first: Day; last: Day; today: Day; dates: Dates }

export function periodOf({ from, to }: PeriodQuery, zone: string): Period {
  const today = dayAt(Date.now(), zone)
  const last = to ? Math.min(dayOf(to), today) : today
  const first = from ? dayOf(from) : last - DEFAULT_REPORT_DAYS + 1
  if (first > last) throw invalid({ path: 'from', message: `Cannot be after the last day, which is ${dateOf(last)}` })
  if (last - first >= MAX_REPORT_DAYS)
    throw invalid({ path: 'from', message: `A period has at most ${MAX_REPORT_DAYS} days` })
  const dates = { from: dateOf(first), to: dateOf(last), time_zone: zone }
  return { first, last, today, start: startOf(first, zone), end: startOf(last + 1, zone), dates }
}

export function daysIn({ first, last }: Period): Day[] {
  return Array.from({ length: last - first + 1 }, (_, i) => first + i)
}
