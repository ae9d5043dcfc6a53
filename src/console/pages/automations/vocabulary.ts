import { expectLayout, layoutOf } from '../../../book/layout'
import type { Rules } from '../../../crm/contacts/filter/rule-schemas'
import { findNames } from '../../../operations/names/repository'
import type { Part, Vocabulary } from '../../automation-words'
import type { View } from '../../page'
import { subjectsOf } from '../../subjects'

export type Described = {
  trigger: Part
  steps: Part[]
  filter?: Rules | null | undefined
  exit?: Rules | null | undefined
}

const KINDS = ['tag', 'segment', 'template', 'automation'] as const

/** The names of all that some automations name, in one D1 call. */
export async function vocabularyFor({ scope, workspaces }: View, automations: Described[]): Promise<Vocabulary> {
  const parts = automations.flatMap(({ trigger, steps }) => [trigger, ...steps])
  const rules = automations
    .flatMap(({ filter, exit, steps }) => [filter, exit, ...steps.map((step) => step.if)])
    .flatMap((each) => each ?? [])
  const inRules = rules.flatMap((each) =>
    [...JSON.stringify(each).matchAll(/[\da-f-]{36}/g)].map(([id]) => ({ kind: 'tag', id })),
  )
  const wanted = parts.flatMap((part) =>
    KINDS.flatMap((kind) => (part[`${kind}_id`] ? { kind, id: String(part[`${kind}_id`]) } : [])),
  )
  expectLayout(scope)
  const names = await findNames(scope, [...wanted, ...inRules])
  return {
    subjects: subjectsOf(await layoutOf(scope), names),
    names: Object.fromEntries([...names, ...workspaces.map(({ id, name }) => [id, name])]),
  }
}
