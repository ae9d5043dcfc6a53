// The conditions that depend on the calendar, and so on the workspace's time zone.

import type { NamedField } from '../../../book/field-values'
import { type Day, dateOf, dayAt, dayOf, startOf } from '../../../platform/calendar'
import { invalid } from '../../../platform/errors'
import { DAY_MS } from '../../../platform/schemas'
import { typedValue } from '../../fields/values'
import { MAX_CONDITION_DAYS } from '../limits'
import { allOf, anyOf, type Condition, type FieldTest } from './condition'
import type { Rule } from './rule-schemas'

type Operator = Rule['operator']

/** Their value is a number of days, counted from now. */
export const DAY_OPERATORS: Operator[] = ['within_days', 'not_within_days', 'in_next_days', 'anniversary_in_next_days']

const DAYS_IN_YEAR = 365

const leaf = (field: NamedField, test: FieldTest): Condition => ({ kind: 'field', field, test })

export function daysTest(
  field: NamedField,
  operator: Operator,
  days: unknown,
  path: string,
  { now, zone }: { now: number; zone: string },
): Condition {
  if (typeof days !== 'number' || !Number.isInteger(days) || days < 0 || days > MAX_CONDITION_DAYS)
    throw invalid({ path, message: `Expected a whole number of days, up to ${MAX_CONDITION_DAYS}` })
  if (field.type === 'time')
    return { kind: 'field', field, test: { is: '>=', value: now - days * DAY_MS }, byClock: true }
  const today = dayAt(now, zone)
  if (operator === 'anniversary_in_next_days') return anniversaryBetween(field, today, today + days)
  const [first, last] = operator === 'within_days' ? [today - days, today] : [today, today + days]
  return allOf(leaf(field, { is: '>=', value: dateOf(first) }), leaf(field, { is: '<=', value: dateOf(last) }))
}

function anniversaryBetween(field: NamedField, first: Day, last: Day): Condition {
  if (last - first >= DAYS_IN_YEAR) return leaf(field, { is: 'set' })
  const monthAndDay = (day: Day): string => dateOf(day).slice(5)
  const between = (from: string, to: string): Condition => leaf(field, { is: 'anniversary', from, to })
  // The last day of February stands for the 29th too, so that a common year does not skip it.
  const [from, to] = [monthAndDay(first), monthAndDay(last + 1) === '03-01' ? '02-29' : monthAndDay(last)]
  const isOneYear = dateOf(first).slice(0, 4) === dateOf(last).slice(0, 4)
  return isOneYear ? between(from, to) : anyOf(between(from, '12-31'), between('01-01', to))
}

/** A date stands for its whole day in the zone, however many hours that has. */
export function timeTest(field: NamedField, operator: Operator, value: unknown, path: string, zone: string): Condition {
  const text = typedValue({ type: 'date', options: [] }, value)
  if (typeof text !== 'string')
    throw invalid({ path, message: 'Expected a date or a time, such as 2026-01-31 or 2026-01-31T09:30:00Z' })
  const [start, end] = text.includes('T')
    ? [Date.parse(text), Date.parse(text) + 1]
    : [startOf(dayOf(text), zone), startOf(dayOf(text) + 1, zone)]
  const bound = (is: '<' | '>=', time: number): Condition => leaf(field, { is, value: time })
  if (operator === 'eq') return allOf(bound('>=', start), bound('<', end))
  return bound(operator.startsWith('g') ? '>=' : '<', operator === 'gt' || operator === 'lte' ? end : start)
}
