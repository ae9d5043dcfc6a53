// Whom an edit, a pause or a resumption affects.

import { layoutOf } from '../book/layout'
import type { Scope } from '../book/scope'
import type { Definition } from './definition'
import { outlineOf } from './definition'
import { countByPlace } from './enrolments/repository'
import { BACKLOG_PER_MINUTE } from './limits'
import type { Affected } from './schemas'
import { dueSince } from './steps/waits'

type Version = { definition: Definition; isEnabled: boolean }

export const NO_ONE: Affected = { active: 0, rescheduled: 0, moved_on: 0, due_at_once: 0, catch_up_minutes: 0 }

export async function affectedBy(
  scope: Scope,
  id: string,
  before: Version,
  after: Version,
  now: number,
): Promise<Affected> {
  const [was, is] = [before, after].map(({ definition }) => new Map(outlineOf(definition).places))
  const { timeZone } = await layoutOf(scope)
  const dueBy = [...(is ?? [])].map(([key, wait]): [string, number] => [
    key,
    wait ? dueSince(wait, now, timeZone) : Number.MAX_SAFE_INTEGER,
  ])
  const affected = { ...NO_ONE }
  let backlog = 0
  for (const { step, total, due } of await countByPlace(scope, id, dueBy)) {
    const [isGone, wait] = [!is?.has(step), is?.get(step)]
    const isChanged = isGone || JSON.stringify(wait) !== JSON.stringify(was?.get(step))
    const dueNow = after.isEnabled && (isChanged || !before.isEnabled) ? (isGone ? total : due) : 0
    affected.active += total
    if (isChanged) affected[isGone ? 'moved_on' : 'rescheduled'] += total
    affected.due_at_once += dueNow
    if (isGone || wait) backlog += dueNow
  }
  const isPaced = outlineOf(after.definition).isOutward && backlog > 0
  return { ...affected, catch_up_minutes: isPaced ? Math.ceil(backlog / BACKLOG_PER_MINUTE) - 1 : 0 }
}
