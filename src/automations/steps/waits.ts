// A later start never gives an earlier end. So those whose wait is over are one range of an index on the start.

import type { Day } from '../../platform/calendar'
import { dayAt, startOf } from '../../platform/calendar'
import { DAY_MS } from '../../platform/schemas'
import type { Wait } from './schemas'

function hourOf(until: string): number {
  const [hours = 0, minutes = 0] = until.split(':').map(Number)
  return hours + minutes / 60
}

const timeOn = (day: Day, until: string, zone: string): number => Math.round(startOf(day, zone, hourOf(until)))

const lengthOfWait = ({ seconds, days = 0 }: Wait): number => (seconds ? seconds * 1000 : days * DAY_MS)

/** Without a wait, a step is due at once. With 0 days, `until` is the next time that the clock shows it. */
export function dueAt(wait: Wait | null, since: number, zone: string): number {
  if (!wait?.until) return since + (wait ? lengthOfWait(wait) : 0)
  const day = dayAt(since, zone) + (wait.days ?? 0)
  const due = timeOn(day, wait.until, zone)
  return due >= since ? due : timeOn(day + 1, wait.until, zone)
}

/** The latest start with which it is due by `now`. */
export function dueSince(wait: Wait | null, now: number, zone: string): number {
  if (!wait?.until) return now - (wait ? lengthOfWait(wait) : 0)
  const today = dayAt(now, zone)
  const day = timeOn(today, wait.until, zone) <= now ? today : today - 1
  return wait.days ? startOf(day - wait.days + 1, zone) - 1 : timeOn(day, wait.until, zone)
}

/** Automations that set each other off across such a wait are a cycle that someone has meant, and no loop. */
export function isLong(wait: Wait | null): boolean {
  return wait !== null && lengthOfWait(wait) >= DAY_MS
}
