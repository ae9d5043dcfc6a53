// The triggers that no single event tells of: a segment's members, and a schedule.

import type { Bits } from '../../book/index/bits'
import { combine, hasBit, setBit } from '../../book/index/bits'
import type { Scope } from '../../book/scope'
import type { Condition } from '../../crm/contacts/filter/condition'
import { allOf, not } from '../../crm/contacts/filter/condition'
import { DAY_OPERATORS } from '../../crm/contacts/filter/date-rules'
import { rulesIn } from '../../crm/contacts/filter/rule-schemas'
import { tagIdsIn } from '../../crm/contacts/filter/rules'
import { Selection } from '../../crm/contacts/filter/selection'
import { HOUR_MS } from '../../platform/calendar'
import { nextRun } from '../../platform/cron-times'
import type { Statement } from '../../platform/db/sql'
import { DAY_MS } from '../../platform/schemas'
import { sha256 } from '../../platform/text/bytes'
import { SILENT_LOOK } from '../definition'
import type { Plan } from '../plan'
import type { Outlined } from '../repository'
import { automationRecords } from '../repository'
import { bitsOfKeys, findNotedMembers, forgetMembers, noteMembers, queueEntrants } from '../sets-repository'
import { byTrigger } from './admit'
import { contactsNamed, observe, selectPassing } from './cohort-repository'
import { requireNoQuietEvent } from './news-repository'
import type { Turn } from './turn'

/** A tag that is merged into another takes on that one's contacts, though no event names them. */
function digestOf(plan: Plan): Promise<string> {
  const rules = plan.segment?.rules
  return sha256(JSON.stringify([rules, rules && tagIdsIn(rules).map((id) => plan.tag(id).id)]))
}

/** The bits must not be changed. */
async function membersNow(scope: Scope, condition: Condition): Promise<Bits> {
  return (await Selection.of(scope, {}, 'job')).narrow(condition).members()
}

/** When a trigger needs looking at next. Time alone can move someone into a segment that counts days. */
export async function nextLook(plan: Plan, isClockMoving = false): Promise<number | null> {
  const {
    definition: { trigger },
    segment,
    clock,
    layout,
  } = plan
  if (trigger.type === 'schedule') return nextRun(trigger.cron, layout.timeZone, clock, 'trigger.cron')
  if (!segment) return null
  const countsDays = rulesIn(segment.rules).some(({ operator }) => DAY_OPERATORS.includes(operator))
  return clock + (countsDays && !isClockMoving ? HOUR_MS : DAY_MS)
}

/** Notes who is in the segment now, so that none of them counts as having entered. */
export async function startWatching(scope: Scope, id: string, plan: Plan): Promise<Statement[]> {
  const watched = plan.segment ? await digestOf(plan) : null
  return [
    ...plan.guards,
    forgetMembers(scope, id),
    ...(plan.segment ? noteMembers(scope, id, await membersNow(scope, plan.segment.condition)) : []),
    automationRecords.set(scope, id, { watched, next_at: await nextLook(plan) }),
  ]
}

/** An edit of the segment moves no one into it or out of it. Says whether there has been one. */
export async function noteIfEdited(turn: Turn, automation: Outlined): Promise<boolean> {
  const plan = await turn.plan(automation)
  if (automation.watched === (await digestOf(plan))) return false
  await turn.commit(await startWatching(turn.scope, automation.id, plan))
  automation.watched = await digestOf(plan)
  return true
}

/** For contacts that events have named. Without a depth, what has changed is noted and sets nothing off. */
export async function followSegment(
  turn: Turn,
  automation: Outlined,
  ids: string[],
  depth: number | undefined,
): Promise<Statement[]> {
  const [{ scope }, { id, outline }, { segment, guards }] = [turn, automation, await turn.plan(automation)]
  if (!segment || (await noteIfEdited(turn, automation))) return []
  const cohort = contactsNamed(scope, { ids })
  const {
    found: [all, inside],
  } = await observe<[number[], number[]]>(
    scope,
    [selectPassing(scope, cohort), selectPassing(scope, cohort, { kind: 'contact', condition: segment.condition })],
    guards,
  )
  const [isInside, noted] = [new Set(inside), await findNotedMembers(scope, id, all)]
  const moved = all.filter((sequence) => hasBit(noted, sequence) !== isInside.has(sequence))
  for (const sequence of moved) setBit(noted, sequence, isInside.has(sequence))
  const fired = moved.filter((sequence) => isInside.has(sequence) === (outline.trigger.type === 'segment_entered'))
  return [
    ...noteMembers(scope, id, noted, moved),
    ...(depth === undefined ? [] : queueEntrants(scope, id, bitsOfKeys(fired), byTrigger(automation, depth))),
  ]
}

/** A schedule fires once, however many of its times have passed. */
export async function look(turn: Turn, automation: Outlined): Promise<void> {
  const [{ scope, state }, { id, outline }, plan] = [turn, automation, await turn.plan(automation)]
  if (plan.segment && automation.next_at === SILENT_LOOK) return turn.commit(await startWatching(scope, id, plan))
  if (plan.segment && (await noteIfEdited(turn, automation))) return
  const statements = [
    ...plan.guards,
    automationRecords.set(scope, id, { next_at: await nextLook(plan, state.clock_ahead < state.clock_goal) }),
  ]
  const enrol = (bits: Bits): Statement[] => queueEntrants(scope, id, bits, byTrigger(automation, 0))
  if (!plan.segment) {
    const exit = plan.exit?.kind === 'contact' && not(plan.exit.condition)
    return turn.commit([...statements, ...enrol(await membersNow(scope, allOf(plan.filter, exit)))])
  }
  const [now, before] = [await membersNow(scope, plan.segment.condition), await findNotedMembers(scope, id)]
  const [from, to] = outline.trigger.type === 'segment_entered' ? [before, now] : [now, before]
  return turn.commit([
    requireNoQuietEvent(scope, turn.lastEvent),
    ...statements,
    ...noteMembers(scope, id, now),
    ...enrol(combine('without', to.slice(), from)),
  ])
}

/** Commits with a new time zone, or goes with the clock's return to real time. What that alone changes is no news. */
export async function lookAfresh(
  scope: Scope,
  automations: Outlined[],
  zone: string,
  now: number,
): Promise<Statement[]> {
  const statements: Statement[] = []
  for (const {
    id,
    outline: { trigger },
  } of automations) {
    if (trigger.type === 'schedule')
      statements.push(
        automationRecords.set(scope, id, { next_at: await nextRun(trigger.cron, zone, now, 'trigger.cron') }),
      )
    if ('segment_id' in trigger) statements.push(automationRecords.set(scope, id, { next_at: SILENT_LOOK }))
  }
  return statements
}
