// Finds automations that would set each other off. A kind of change is a word, such as `tag_added:ID`.

import { rulesIn } from '../crm/contacts/filter/rule-schemas'
import { stageNamed } from '../crm/fields/built-in'
import type { Outline } from './definition'
import { MAX_LOOP_DEPTH } from './limits'
import type { Plan } from './plan'
import type { Step } from './steps/schemas'
import { isLong } from './steps/waits'

type Node = { id: string; name: string; allows_reentry: number; outline: Pick<Outline, 'hears' | 'causes'> }

const fieldWord = (name: string): string => `field:${name.replace('custom_fields.', '')}`

export function changesOf(id: string, plan: Plan): Pick<Outline, 'hears' | 'causes' | 'laterCauses'> {
  const { steps } = plan.definition
  // The depth of a chain starts anew after a long wait.
  const end = steps.findIndex((step) => step.type === 'wait' && !step.if && isLong(step))
  return {
    hears: [`enrol:${id}`, ...heard(plan)],
    causes: caused(plan, steps.slice(0, end < 0 ? undefined : end)),
    laterCauses: caused(plan, steps),
  }
}

function heard(plan: Plan): string[] {
  const { trigger } = plan.definition
  if ('tag_id' in trigger) return [`${trigger.type}:${plan.tag(trigger.tag_id).id}`]
  if (trigger.type === 'stage_changed')
    return [trigger.stage ? `stage:${stageNamed(plan.layout, trigger.stage).number}` : 'field:stage']
  if (trigger.type === 'field_changed') return [fieldWord(trigger.field)]
  if (trigger.type === 'contact_changed') return ['field:updated_at']
  return (plan.segment ? rulesIn(plan.segment.rules) : []).flatMap(({ field, value }) =>
    field === 'tag'
      ? ['tag_added', 'tag_removed'].map((how) => `${how}:${plan.tag(String(value).toLowerCase()).id}`)
      : fieldWord(field),
  )
}

function caused(plan: Plan, steps: Step[]): string[] {
  return steps.flatMap((step) => {
    if ('tag_id' in step) return `${step.type === 'add_tag' ? 'tag_added' : 'tag_removed'}:${plan.tag(step.tag_id).id}`
    if (step.type === 'set_stage')
      return [`stage:${stageNamed(plan.layout, step.stage).number}`, 'field:stage', 'field:updated_at']
    if (step.type === 'set_field') return [fieldWord(step.field), 'field:updated_at']
    if (step.type === 'log_interaction') return 'field:last_interaction_at'
    return step.type === 'enrol' ? `enrol:${step.automation_id}` : []
  })
}

/** `others` are those that are switched on. An automation's own changes never set it off, but for a step that enrols. */
export function loopWarnings(own: Node, others: Node[]): string[] {
  const setsOff = (from: Node, to: Node): boolean =>
    from.outline.causes.some((word) => to.outline.hears.includes(word) && (from !== to || word.startsWith('enrol:')))
  const [paths, seen] = [[[own]], new Set([own])]
  for (const path of paths) {
    const last = path.at(-1) ?? own
    if (setsOff(last, own)) return [describe(path)]
    for (const next of others.filter((other) => !seen.has(other) && setsOff(last, other))) {
      seen.add(next)
      paths.push([...path, next])
    }
  }
  return []
}

function describe(path: Node[]): string {
  const chain = [...path, ...path.slice(0, 1)].map(({ name }) => `"${name}"`)
  const end = path.every(({ allows_reentry }) => allows_reentry)
    ? `A contact is stopped once ${MAX_LOOP_DEPTH} automations in a row have run for them.`
    : 'It ends at the first of them that lets a contact in only once.'
  return `This can be a loop: ${chain[0]} sets off ${chain.slice(1).join(', which sets off ')}. ${end}`
}

/** Whether its steps reach outside the workspace, or set off one of the `others` that does. */
export function leadsOutward(own: Outline, others: Outline[]): boolean {
  const reached = new Set([own])
  for (const { isOutward, laterCauses } of reached) {
    if (isOutward) return true
    for (const other of others) if (other.hears.some((word) => laterCauses.includes(word))) reached.add(other)
  }
  return false
}
