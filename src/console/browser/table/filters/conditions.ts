// The table's filter as a list of conditions that must all hold. Each is one chip.
import type { Subject } from '#types/console/rule-words'
import type { Facet } from '#types/crm/contacts/facets/schemas'
import type { Rule, Rules } from '#types/crm/contacts/filter/rule-schemas'
import type { Filter } from '#types/crm/contacts/filter/schemas'
import { isObject } from '../../../../platform/text/json'
import { subjectOf } from '../../../rule-words'

export type Condition = Rule | Rules

export type Value = Facet[number]['value']

/** A condition that ticking values can make. A value of null stands for those who have none. */
export type Ticks = { subject: Subject; mode: 'any' | 'all' | 'none'; values: Value[] }

export const isCountable = ({ type }: Subject): boolean =>
  /^(tag|stage|consent|select|multi_select|boolean)$/.test(type)

/** Rules come from a link too, where they can be anything. */
export function isReadable(part: unknown): boolean {
  if (!isObject(part)) return false
  if ('match' in part)
    return Array.isArray(part.conditions) && part.conditions.length > 0 && part.conditions.every(isReadable)
  return typeof part.field === 'string' && typeof part.operator === 'string'
}

export function conditionsOf({ rules }: Filter): Condition[] {
  if (!rules || !isReadable(rules) || !('match' in rules)) return []
  return rules.match === 'all' ? rules.conditions : [rules]
}

export function withConditions(filter: Filter, conditions: Condition[]): Filter {
  const [first] = conditions
  const isWhole = first && conditions.length === 1 && 'match' in first && first.match === 'any'
  return { ...filter, rules: isWhole ? first : first && { match: 'all', conditions } }
}

export const narrowed = (filter: Filter, ...more: Condition[]): Filter =>
  withConditions(filter, [...conditionsOf(filter), ...more])

export const rulesIn = (part: Condition): Rule[] => ('match' in part ? part.conditions.flatMap(rulesIn) : [part])

function operatorsOf({ type }: Subject): [Rule['operator'], Rule['operator']] {
  return type === 'tag' ? ['has', 'not_has'] : type === 'multi_select' ? ['contains', 'not_contains'] : ['eq', 'neq']
}

export function conditionFor({ subject, mode, values }: Ticks): Condition | undefined {
  const [{ field }, [is, isNot], isNone] = [subject, operatorsOf(subject), mode === 'none']
  if (
    mode === 'any' &&
    values.length > 1 &&
    subject.type !== 'tag' &&
    values.every((value) => typeof value === 'string')
  )
    return { field, operator: 'in', value: values }
  const conditions = values.map(
    (value): Rule =>
      value === null
        ? { field, operator: isNone ? 'is_set' : 'is_not_set' }
        : { field, operator: isNone ? isNot : is, value },
  )
  return conditions.length > 1 ? { match: mode === 'any' ? 'any' : 'all', conditions } : conditions[0]
}

/** The ticks that give exactly this condition, if there are any. */
export function ticksOf(part: Condition, subjects: Subject[]): Ticks | undefined {
  const rules = rulesIn(part)
  const subject = rules[0] && subjectOf(rules[0], subjects)
  if (!subject || !isCountable(subject)) return undefined
  const values = rules
    .flatMap(({ value }) => value ?? null)
    .map((value) => (typeof value === 'number' ? String(value) : value))
  const spelt = (each: Condition | undefined): string =>
    JSON.stringify(each, ['match', 'conditions', 'field', 'operator', 'value'])
  const mode = (['any', 'none', 'all'] as const).find(
    (mode) => spelt(conditionFor({ subject, mode, values })) === spelt(part),
  )
  return mode && { subject, mode, values }
}

const MOST_TAGS_AS_RULES = 20

/** Links name tags and stages by parts of their own. As conditions they can be changed, and saved as a segment. */
export function asConditions(filter: Filter, subjects: Subject[]): Filter {
  const { tag_ids = [], all_tag_ids = [], not_tag_ids = [], stage, is_unsubscribed, ...rest } = filter
  const hasOddRules = rest.rules !== undefined && conditionsOf(rest).length === 0
  if (hasOddRules || [tag_ids, all_tag_ids, not_tag_ids].flat().length > MOST_TAGS_AS_RULES) return filter
  const part = (field: string, mode: Ticks['mode'], values: Value[]): Condition | [] => {
    const subject = subjects.find((each) => each.field === field)
    return (subject && conditionFor({ subject, mode, values })) ?? []
  }
  const more = [
    part('tag', 'any', tag_ids),
    part('tag', 'all', all_tag_ids),
    part('tag', 'none', not_tag_ids),
    part('stage', 'any', stage === undefined ? [] : [stage]),
    part('is_unsubscribed', 'any', is_unsubscribed === undefined ? [] : [is_unsubscribed]),
  ].flat()
  return more.length > 0 ? narrowed(rest, ...more) : filter
}
