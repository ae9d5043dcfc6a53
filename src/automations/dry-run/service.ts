// Walks the real contacts through an automation's steps, as sets. It writes nothing.

import { emailOf } from '../../book/addresses'
import type { Bits } from '../../book/index/bits'
import { combine, countBits, hasBit, invert, positions } from '../../book/index/bits'
import { keyOf, Sequence, sequenceOf } from '../../book/key-range'
import type { Scope } from '../../book/scope'
import { anyOf } from '../../crm/contacts/filter/condition'
import { reasonsFor } from '../../mail/campaigns/audience'
import { findPeople } from '../../mail/campaigns/repository'
import { retryOnRace } from '../../platform/db/retry'
import { Cursors, cutPage } from '../../platform/pages'
import { isoTime } from '../../platform/schemas'
import { clockTime } from '../clock/service'
import { findEnrolled } from '../enrolments/repository'
import type { DryRunOrder } from '../enrolments/schemas'
import { mayRepeat, selected } from '../enrolments/whom'
import { DRY_RUN_PEOPLE } from '../limits'
import { Plan } from '../plan'
import { automationRecords } from '../repository'
import type { Step } from '../steps/schemas'
import { dueAt } from '../steps/waits'
import type { AutomationDryRun, Fate } from './schemas'
import { STEP_FORECASTS } from './schemas'
import { World } from './world'

const cursors = new Cursors('dry run', Sequence)

/** Takes out of `bits` those who are in `other`, and gives them. */
function take(bits: Bits, other: Bits): Bits {
  const taken = combine('all', bits.slice(), other)
  combine('without', bits, taken)
  return taken
}

export function dryRun(scope: Scope, id: string, order: DryRunOrder): Promise<AutomationDryRun> {
  return retryOnRace(async () => {
    const row = await automationRecords.get(scope, id)
    const plan = await Plan.of(scope, JSON.parse(row.definition), { clock: await clockTime(scope) })
    const { selection, bits } = await selected(scope, plan, order)
    const world = new World(selection.index, plan)
    const leaving = async (): Promise<Bits> =>
      take(bits, plan.exit ? (await world.passing(plan.exit)).sure : world.none())
    const not_entering = {
      filter: plan.filter ? countBits(take(bits, invert(await world.meeting(plan.filter)))) : 0,
      enrolled_before: countBits(take(bits, await findEnrolled(scope, id, bits.length, !mayRepeat(row, order)))),
      exit: countBits(await leaving()),
    }
    const total = countBits(bits)
    const listed = positions(bits, { from: (cursors.read(order.cursor) ?? -1) + 1, limit: DRY_RUN_PEOPLE + 1 })
    const { rows: sequences, last } = cutPage(listed, DRY_RUN_PEOPLE)
    const fates = new Map(sequences.map((sequence): [number, Fate[]] => [sequence, []]))

    const steps: AutomationDryRun['steps'] = []
    let at = plan.clock
    for (const step of plan.definition.steps) {
      const exited = await leaving()
      const sorted = { exited, ...(await sortAt(world, plan, step, bits.slice())) }
      const counts = { changed: 0, unchanged: 0, skipped: 0, left_out: 0, undecided: 0, exited: 0 }
      for (const fate of STEP_FORECASTS) {
        counts[fate] = countBits(sorted[fate])
        for (const [sequence, own] of fates) if (hasBit(sorted[fate], sequence)) own.push(fate)
      }
      steps.push({ id: step.id, type: step.type, at: isoTime(at), ...counts })
      if (step.type === 'wait') at = dueAt(step, at, plan.layout.timeZone)
    }
    const people = await findPeople(
      scope,
      sequences.map((sequence) => keyOf(scope, sequence)),
    )
    const data = people.map(({ key, id: contact_id, ...person }) => ({
      contact_id,
      ...person,
      email: emailOf(person),
      steps: fates.get(sequenceOf(key)) ?? [],
    }))
    return { total, not_entering, steps, data, nextCursor: cursors.write(last) }
  })
}

/** Sorts those who reach a step by what it would do to them, and lets the world know of that. */
async function sortAt(
  world: World,
  plan: Plan,
  step: Step,
  rest: Bits,
): Promise<Record<Exclude<Fate, 'exited'>, Bits>> {
  const test = plan.places.find((place) => place.step === step)?.test
  const passing = test && (await world.passing(test))
  const skipped = passing ? take(rest, invert(passing.maybe)) : world.none()
  const bars = step.type === 'send' ? reasonsFor(step.category ?? null).map(([, condition]) => condition) : []
  const left_out = bars.length > 0 ? take(rest, await world.meeting(anyOf(...bars))) : world.none()
  const maybe = rest.slice()
  const undecided = passing ? take(rest, invert(passing.sure)) : world.none()
  const same = world.unchangedBy(step)
  const sure = rest.slice()
  const unchanged = same ? take(rest, await world.meeting(same)) : world.none()
  world.apply(step, { sure, maybe })
  return { changed: rest, unchanged, skipped, left_out, undecided }
}
