// Days in a time zone. UTC needs no `Intl`, whose first use in an isolate loads its data.

// The package's main entry also builds a subclass of Date at start-up.
import { tzOffset } from '@date-fns/tz/tzOffset'
import { DAY_MS, isoTime } from './schemas'

export const UTC = 'UTC'

export const MINUTE_MS = 60_000
export const HOUR_MS = 60 * MINUTE_MS
const WEEK_MS = 7 * DAY_MS

/** A date, as the number of days since 1970-01-01. It has no zone, so that adding 1 always gives the next. */
export type Day = number

/** From this time on, the zone's clocks are `offset` milliseconds ahead of UTC. */
export type OffsetChange = { from: number; offset: number }

export function dayOf(date: string): Day {
  return Date.parse(date) / DAY_MS
}

/** As `2026-01-31`. */
export function dateOf(day: Day): string {
  return isoTime(day * DAY_MS).slice(0, 10)
}

/** The name as it is stored, or undefined where it is no zone's. */
export function zoneNamed(name: string): string | undefined {
  if (name.toUpperCase() === UTC) return UTC
  // Intl also takes offsets, and abbreviations that mislead: its BST is in Bangladesh.
  if (/^[^a-z]|^(?!GMT)[a-z]{3}$/i.test(name)) return undefined
  try {
    const known = new Intl.DateTimeFormat('en', { timeZone: name }).resolvedOptions().timeZone
    // Intl gives some zones under a former name, such as Asia/Calcutta for Asia/Kolkata.
    return known.toLowerCase() === name.toLowerCase() ? known : name
  } catch {
    return undefined
  }
}

/** A backup can bring a zone that this runtime does not know yet. That one counts as UTC. */
export function offsetAt(time: number, zone: string): number {
  return zone === UTC ? 0 : Math.round(tzOffset(zone, new Date(time)) * MINUTE_MS) || 0
}

export function dayAt(time: number, zone: string): Day {
  return Math.floor((time + offsetAt(time, zone)) / DAY_MS)
}

/** When a day, or an hour of it, begins. An hour that comes twice begins the first time, and a skipped one at the skip. */
export function startOf(day: Day, zone: string, hour = 0): number {
  const clock = day * DAY_MS + hour * HOUR_MS
  const [before, after] = [offsetAt(clock - DAY_MS, zone), offsetAt(clock + DAY_MS, zone)]
  if (before === after) return clock - before
  return clock - ([before, after].find((offset) => offsetAt(clock - offset, zone) === offset) ?? before)
}

/** The changes of a zone's clocks from 1970 until a time, oldest first. The package's `tzScan` knows only whole hours. */
export function offsetChanges(zone: string, until: number): OffsetChange[] {
  if (zone === UTC) return []
  const changes: OffsetChange[] = []
  for (let week = 0, offset = offsetAt(0, zone); week < until; week += WEEK_MS) {
    const next = offsetAt(week + WEEK_MS, zone)
    if (next === offset) continue
    let [low, high] = [week, week + WEEK_MS]
    while (high - low > MINUTE_MS) {
      const middle = low + Math.floor((high - low) / 2 / MINUTE_MS) * MINUTE_MS
      if (offsetAt(middle, zone) === offset) low = middle
      else high = middle
    }
    changes.push({ from: high, offset: next })
    offset = next
  }
  return changes
}
