// An automation as it is stored, and the places at which a contact can stand in it.

import type { Rules } from '../crm/contacts/filter/rule-schemas'
import type { Trigger } from './schemas'
import type { Step, Wait } from './steps/schemas'

export type Definition = {
  trigger: Trigger
  filter: Rules | null
  steps: Step[]
  exit: Rules | null
  /** For each step that has been removed, the id of the one with which its people go on. */
  removed: [id: string, next: string][]
}

/** What a runner needs of every automation at every turn. It is small, where the definition may hold long mails. */
export type Outline = {
  trigger: Trigger
  hasExit: boolean
  /** Whether a step reaches outside the workspace, and so cannot be taken back. */
  isOutward: boolean
  /** By the key of each place, with its wait where it has one. */
  places: [key: string, wait: Wait | null][]
  /** The keys of its send steps, and the ids of the automations that it enrols in. */
  mailKeys: string[]
  enrolsIn: string[]
  /** The kinds of change that set it off, and those that it makes. `loops.ts` names them. */
  hears: string[]
  causes: string[]
  /** As `causes`, with those that come after a long wait. */
  laterCauses: string[]
}

/** As an automation's `next_at`: its segment's members are to be noted at once, and set nothing off. */
export const SILENT_LOOK = 0

/** The key of the place after the last step. */
export const END = ''

/** A wait with a condition has two places: one at which that is tested, and one for waiting. */
export type Place = { key: string; step: Step; condition: Rules | null; next: string; nextIfSkipped: string }

const firstKeyOf = (step: Step | undefined): string =>
  step ? (step.type === 'wait' && step.if ? `${step.id}?` : step.id) : END

export const stepIdOf = (key: string): string => key.replace('?', '')

export const isGate = ({ key }: Place): boolean => key.endsWith('?')

export function placesOf(steps: Step[]): Place[] {
  return steps.flatMap((step, i) => {
    const next = firstKeyOf(steps[i + 1])
    const own = { key: step.id, step, condition: step.if ?? null, next, nextIfSkipped: next }
    return firstKeyOf(step) === step.id
      ? own
      : [
          { ...own, key: firstKeyOf(step), next: step.id },
          { ...own, condition: null },
        ]
  })
}

export function waitAt(place: Place): Wait | null {
  if (place.step.type !== 'wait' || isGate(place)) return null
  const { seconds, days, until } = place.step
  return { seconds, days, until }
}

/** Where those go who stand at a place that an edit has taken away. */
export function placeInsteadOf(key: string, { steps, removed }: Definition): string {
  const [own, next] = [stepIdOf(key), new Map(removed).get(stepIdOf(key))]
  return firstKeyOf(steps.find(({ id }) => id === own) ?? steps.find(({ id }) => id === next))
}

export function allRulesOf({ filter, exit, steps }: Definition): Rules[] {
  return [filter, exit, ...steps.map((step) => step.if)].flatMap((rules) => rules ?? [])
}

/** Without what `loops.ts` adds. */
export function outlineOf(definition: Definition): Omit<Outline, 'hears' | 'causes' | 'laterCauses'> {
  const { trigger, exit, steps } = definition
  return {
    trigger,
    hasExit: exit !== null,
    isOutward: steps.some(({ type }) => ['send', 'notify', 'copy', 'enrol'].includes(type)),
    places: placesOf(steps).map((place) => [place.key, waitAt(place)]),
    mailKeys: steps.flatMap(({ id, type }) => (type === 'send' ? id : [])),
    enrolsIn: steps.flatMap((step) => (step.type === 'enrol' ? step.automation_id : [])),
  }
}
