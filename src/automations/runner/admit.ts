// Enrols some contacts. Their first steps go into the same commit where they can, so that the enrolments of a plain
// rule are written once, as completed.

import { keyOf } from '../../book/key-range'
import type { Statement } from '../../platform/db/sql'
import { END } from '../definition'
import type { History } from '../enrolments/history'
import { historyKey } from '../enrolments/history'
import { insertEnrolments } from '../enrolments/progress-repository'
import { MAX_LOOP_DEPTH, STEPS_ON_ENTERING } from '../limits'
import type { Plan } from '../plan'
import type { Outlined } from '../repository'
import type { Admission } from '../sets-repository'
import { isPlain, plainEffect, selectCrowded } from '../steps/plain-repository'
import type { Named } from './cohort-repository'
import { entrantsAmong, observe, selectPassing } from './cohort-repository'
import type { Turn } from './turn'

export function byTrigger({ allows_reentry, outline }: Outlined, depth: number): Admission {
  // A schedule would otherwise bring back at once whoever has been taken out.
  const again = outline.trigger.type === 'schedule' ? 'unless_removed' : 'always'
  return { by: 'trigger', depth, again: allows_reentry ? again : 'never' }
}

/** Gives nothing where none of them may enter. */
export async function admit(
  turn: Turn,
  automation: Outlined,
  named: Named,
  { by, depth, again }: Admission,
): Promise<Statement[]> {
  const [{ scope, now: at }, { id }, plan] = [turn, automation, await turn.plan(automation)]
  const [cohort, possible] = [entrantsAmong(scope, id, named, again), firstSteps(plan)]
  const {
    found: [allowed, leaving, crowded],
    guards,
  } = await observe<[number[], number[], number[]]>(
    scope,
    [
      selectPassing(scope, cohort, plan.filter && { kind: 'contact', condition: plan.filter }),
      plan.exit && selectPassing(scope, cohort, plan.exit),
      selectCrowded(
        plan,
        possible.map(({ step }) => step),
        cohort,
      ),
    ],
    plan.guards,
  )
  const isLeaving = new Set(leaving)
  const staying = allowed
    .flatMap((sequence) => (isLeaving.has(sequence) ? [] : keyOf(scope, sequence)))
    .sort((a, b) => a - b)
  if (staying.length === 0) return []
  const start = { depth, entered_by: by, at }
  if (depth >= MAX_LOOP_DEPTH)
    return [
      ...guards,
      ...insertEnrolments(scope, id, staying, { ...start, status: 'exited', step: END, reason: 'loop', history: {} }),
    ]

  const first = crowded.length > 0 ? [] : possible
  const history: History = Object.fromEntries(first.map(({ step }) => [historyKey(step.id), [at, 'done']]))
  const step = plan.places[first.length]?.key ?? END
  return [
    ...guards,
    ...first.flatMap(
      (place) => plainEffect(turn.actingAs(automation, depth), plan, place.step, staying, automation.name) ?? [],
    ),
    ...insertEnrolments(scope, id, staying, {
      ...start,
      status: step === END ? 'completed' : 'active',
      step,
      reason: null,
      history,
    }),
  ]
}

/** An exit is tested before each step, and a contact with too many tags must fail alone. */
function firstSteps(plan: Plan): Plan['places'] {
  const { places, exit, named } = plan
  const most = named.hasManyTags ? 0 : exit ? 1 : STEPS_ON_ENTERING
  const end = places.findIndex(({ step, test }) => test || !isPlain(plan, step))
  return places.slice(0, Math.min(end < 0 ? most : end, most))
}
