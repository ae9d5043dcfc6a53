// A step keeps its id through an edit, since people stand at it and their history names it.
import { invalid } from '../../platform/errors'
import { canonicalJson } from '../../platform/text/json'
import type { Definition } from '../definition'
import { END } from '../definition'
import { MAX_REMOVED_STEPS } from '../limits'
import type { GivenStep, Step } from './schemas'

type Steps = Pick<Definition, 'steps' | 'removed'>

const spelt = ({ id: _, ...step }: GivenStep): string => canonicalJson(step)

/**
 * A step without an id takes that of an earlier one: first of one that is the same, and else of one of its type that
 * stood between the same neighbours. Otherwise it gets a number that has never been used.
 */
export function withIds(given: GivenStep[], before: Steps = { steps: [], removed: [] }): Steps {
  const ids = given.map(({ id }) => id)
  const twice = ids.findIndex((id, i) => id !== undefined && ids.indexOf(id) < i)
  if (twice >= 0) throw invalid({ path: `steps.${twice}.id`, message: 'Another step has this id' })

  const placeOf = (id: string | undefined): number => before.steps.findIndex((step) => step.id === id)
  const inherit = (fits: (step: GivenStep, old: Step, i: number) => boolean): void => {
    for (const [i, step] of given.entries())
      ids[i] ??= before.steps.find((old) => !ids.includes(old.id) && fits(step, old, i))?.id
  }
  const isBetween = (old: Step, i: number): boolean =>
    ids.every((id, other) => placeOf(id) < 0 || other < i === placeOf(id) < placeOf(old.id))
  // Equal waits are common, so they are told apart by their neighbours alone.
  inherit((step, old) => step.type !== 'wait' && spelt(step) === spelt(old))
  inherit((step, old, i) => spelt(step) === spelt(old) && isBetween(old, i))
  inherit((step, old, i) => step.type === old.type && isBetween(old, i))

  const used = new Set([...ids, ...before.steps.map(({ id }) => id), ...before.removed.map(([id]) => id)])
  const steps = given.map((step, i): Step => {
    let number = i + 1
    while (ids[i] === undefined && used.has(String(number))) number++
    const id = ids[i] ?? String(number)
    used.add(id)
    return { ...step, id }
  })
  return { steps, removed: removedFrom(before, steps) }
}

function removedFrom(before: Steps, steps: Step[]): Steps['removed'] {
  const isKept = (id: string): boolean => steps.some((step) => step.id === id)
  const nextAfter = (place: number): string => {
    const following = before.steps.slice(place + 1).find(({ id }) => isKept(id))?.id
    const preceding = before.steps.slice(0, place).findLast(({ id }) => isKept(id))?.id
    // A new step that stands where the old one stood takes its people.
    const instead = steps[steps.findIndex(({ id }) => id === preceding) + 1]?.id
    return instead !== undefined && !before.steps.some(({ id }) => id === instead) ? instead : (following ?? END)
  }
  const now = new Map(before.steps.map(({ id }, place) => [id, isKept(id) ? id : nextAfter(place)]))
  return [...before.removed, ...before.steps.map(({ id }): [string, string] => [id, id])]
    .filter(([id]) => !isKept(id))
    .map(([id, next]): [string, string] => [id, now.get(next) ?? END])
    .slice(-MAX_REMOVED_STEPS)
}
