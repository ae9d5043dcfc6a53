// This file imports nothing, so that the console's scripts can use it.
export const OPERATORS = [
  'has',
  'not_has',
  'eq',
  'neq',
  'in',
  'contains',
  'not_contains',
  'starts_with',
  'gt',
  'gte',
  'lt',
  'lte',
  'within_days',
  'not_within_days',
  'in_next_days',
  'anniversary_in_next_days',
  'is_set',
  'is_not_set',
] as const

export type Operator = (typeof OPERATORS)[number]
