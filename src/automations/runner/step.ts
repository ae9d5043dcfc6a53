// Takes one chunk of the contacts that stand at one place through its step. Effect and advance commit together.

import { commit } from '../../book/commit'
import { keyOf } from '../../book/key-range'
import type { Scope } from '../../book/scope'
import type { Statement } from '../../platform/db/sql'
import { only } from '../../platform/db/sql'
import { END, isGate, placeInsteadOf, stepIdOf, waitAt } from '../definition'
import type { Advance } from '../enrolments/progress-repository'
import { advanceEnrolments, exitEnrolments, settleOutcome } from '../enrolments/progress-repository'
import type { Outlined } from '../repository'
import type { Effect } from '../steps/effects'
import { effectOf } from '../steps/effects'
import { isLong } from '../steps/waits'
import type { Span, Standing } from './cohort-repository'
import { observe, selectPassing, selectStanding, standingAt } from './cohort-repository'
import { enterAsAuthor } from './rights'
import { Sender } from './sender'
import type { Turn } from './turn'

export async function takeStep(turn: Turn, automation: Outlined, key: string, span: Span): Promise<void> {
  const [{ scope, now: at }, { id }, plan] = [turn, automation, await turn.plan(automation)]
  const place = plan.places.find((each) => each.key === key)
  const mail = place?.step.type === 'send' ? place.step : undefined
  const sender = mail && (await Sender.open(turn))
  // Those whose mail has just left are at the front, and go on in the commit that claims the next batch.
  const cohort = standingAt(
    scope,
    id,
    key,
    sender ? { ...span, limit: Math.min(2 * sender.batchSize, span.limit) } : span,
  )
  const {
    found: [standing, leaving, passing],
    guards,
  } = await observe<[Standing[], number[], number[]]>(
    scope,
    [
      selectStanding(scope, cohort, stepIdOf(key), mail),
      plan.exit && selectPassing(scope, cohort, plan.exit),
      place?.test && selectPassing(scope, cohort, place.test),
    ],
    plan.guards,
  )
  // A commit's events have one cause, so it takes the contacts of one depth.
  const [, depth] = standing[0] ?? []
  if (depth === undefined) return
  const [isLeaving, isPassing] = [new Set(leaving), new Set(passing)]
  const verdictOf = ([sequence, , hasHadIt, leftOut]: Standing): string => {
    // Someone whose last mail has left has completed the automation, whatever has become of them since.
    if (isLeaving.has(sequence) && !(hasHadIt && place?.nextIfSkipped === END)) return 'exit'
    if (hasHadIt || !place) return 'on'
    return place.test && !isPassing.has(sequence) ? 'condition' : (leftOut ?? 'act')
  }
  const groups = Map.groupBy(
    standing.filter(([, own]) => own === depth),
    verdictOf,
  )
  const keysOf = (verdict: string): number[] =>
    (groups.get(verdict) ?? []).map(([sequence]) => keyOf(scope, sequence)).sort((a, b) => a - b)
  const advance = (keys: number[], to: string, more: Partial<Advance> = {}): Statement[] =>
    advanceEnrolments(id, keys, { to, at, depth, ...more })
  const onward = place?.nextIfSkipped ?? placeInsteadOf(key, plan.definition)
  const statements = [
    ...guards,
    ...exitEnrolments(id, keysOf('exit'), 'exit_condition', at),
    ...advance(keysOf('on'), onward),
    ...[...groups.keys()]
      .filter((verdict) => !['exit', 'on', 'act'].includes(verdict))
      .flatMap((reason) => advance(keysOf(reason), onward, { noted: [stepIdOf(key), ['skipped', reason]] })),
  ]

  const keys = keysOf('act')
  if (!place || keys.length === 0) return turn.commit(statements)
  if (sender && mail) return sender.send(automation, plan, mail, keys, statements)
  if (isGate(place)) return turn.commit([...statements, ...advance(keys, place.next)])
  const { step, next } = place
  const enter = async (workspaceId: string): Promise<Scope> =>
    turn.actingAs(automation, depth, await enterAsAuthor(scope, automation, workspaceId))
  const effect: Effect = await effectOf(
    { scope: turn.actingAs(automation, depth), enter, automation, plan, keys, depth, publicUrl: turn.publicUrl },
    step,
  )
  const alike = Map.groupBy(effect.outcomes, ([, outcome]) => String(outcome))
  await turn.commit([
    ...statements,
    ...effect.statements,
    ...[...alike.values()].flatMap((group) =>
      advance(
        group.map(([each]) => each),
        next,
        { noted: [step.id, only(group)[1]], depth: isLong(waitAt(place)) ? 0 : depth },
      ),
    ),
  ])
  if (effect.afterwards) await commit(scope, [settleOutcome(id, keys, step.id, at, await effect.afterwards())])
}
