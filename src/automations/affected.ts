// Whom an edit, a pause or a resumption affects.

import { countBits } from '../book/index/bits'
import { layoutOf } from '../book/layout'
import type { Scope } from '../book/scope'
import type { Outline } from './definition'
import { countByPlace } from './enrolments/repository'
import { BACKLOG_PER_MINUTE } from './limits'
import { leadsOutward } from './loops'
import { findOutlines } from './repository'
import type { Affected } from './schemas'
import { findQueues, queuedIn } from './sets-repository'
import { dueSince } from './steps/waits'
import type { AutomationRow } from './tables'

type Version = Pick<AutomationRow, 'outline' | 'is_enabled'>

export const NO_ONE: Affected = { active: 0, rescheduled: 0, moved_on: 0, due_at_once: 0, catch_up_minutes: 0 }

export async function affectedBy(
  scope: Scope,
  id: string,
  before: Version,
  after: Version,
  now: number,
): Promise<Affected> {
  const [old, outline]: [Outline, Outline] = [JSON.parse(before.outline), JSON.parse(after.outline)]
  const [was, is] = [new Map(old.places), new Map(outline.places)]
  const { timeZone } = await layoutOf(scope)
  const dueBy = [...is].map(([key, wait]): [string, number] => [
    key,
    wait ? dueSince(wait, now, timeZone) : Number.MAX_SAFE_INTEGER,
  ])
  const queued = countBits(queuedIn(await findQueues(scope, id)))
  const affected = { ...NO_ONE, active: queued, due_at_once: after.is_enabled > before.is_enabled ? queued : 0 }
  let backlog = 0
  for (const { step, total, due } of await countByPlace(scope, id, dueBy)) {
    const [isGone, wait] = [!is.has(step), is.get(step)]
    const isChanged = isGone || JSON.stringify(wait) !== JSON.stringify(was.get(step))
    const dueNow = after.is_enabled && (isChanged || !before.is_enabled) ? (isGone ? total : due) : 0
    affected.active += total
    if (isChanged) affected[isGone ? 'moved_on' : 'rescheduled'] += total
    affected.due_at_once += dueNow
    if (isGone || wait) backlog += dueNow
  }
  const others = backlog > 0 ? (await findOutlines(scope)).filter((other) => other.is_enabled && other.id !== id) : []
  const isPaced =
    backlog > 0 &&
    leadsOutward(
      outline,
      others.map((other) => other.outline),
    )
  return { ...affected, catch_up_minutes: isPaced ? Math.ceil(backlog / BACKLOG_PER_MINUTE) - 1 : 0 }
}
