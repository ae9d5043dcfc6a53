// The questions that the benchmark asks, with tags by name.

export type Field =
  | 'tag'
  | 'email'
  | 'company'
  | 'country'
  | 'interests'
  | 'is_member'
  | 'amount'
  | 'renews_on'
  | 'score'
  | 'consent.newsletter'
  | 'created_at'
  | 'updated_at'
  | 'last_interaction_at'

export type Rule = {
  field: Field
  operator: 'has' | 'not_has' | 'eq' | 'neq' | 'in' | 'contains' | 'gte' | 'lt' | 'is_set'
  value?: string | number | boolean | string[]
}

export type Rules = { match: 'all' | 'any'; conditions: (Rule | Rules)[] }

export type SortField = 'email' | 'last_name' | 'company' | 'amount' | 'renews_on' | 'country'

export type Sort = SortField | `-${SortField}`

export type Query = {
  any?: string[]
  all?: string[]
  none?: string[]
  untagged?: true
  search?: string
  rules?: Rules
  sort?: Sort
}

export const rule = (field: Field, operator: Rule['operator'], value?: Rule['value']): Rule => ({
  field,
  operator,
  value,
})

export const allOf = (...conditions: Rules['conditions']): Rules => ({ match: 'all', conditions })

export const anyOf = (...conditions: Rules['conditions']): Rules => ({ match: 'any', conditions })

export function orderOf(sort: Sort): { field: SortField; descending: boolean } {
  // Without its sign, a sort is a field.
  return { field: sort.replace('-', '') as SortField, descending: sort.startsWith('-') }
}

/** A loaded contact has the same id in every system, made from its place in the order of loading. */
export const idOf = (sequence: number): string => `019b76da-a800-7000-8000-${String(sequence).padStart(12, '0')}`

export const sequenceOf = (id: string): number => Number(id.slice(-12))
