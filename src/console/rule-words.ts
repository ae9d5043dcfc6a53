// Conditions in words, for the server's pages and the browser's scripts alike.
import type { Operator } from '../crm/contacts/filter/operators'

// The schemas' own types would bring the Worker's into the browser's code.
type Rule = { field: string; operator: Operator; value?: unknown }
type Rules = { match: 'all' | 'any'; conditions: (Rule | Rules)[] }

/** What a condition can be about. */
export type Subject = {
  field: string
  label: string
  type:
    | 'text'
    | 'email'
    | 'url'
    | 'number'
    | 'date'
    | 'time'
    | 'boolean'
    | 'select'
    | 'multi_select'
    | 'stage'
    | 'tag'
    | 'consent'
  operators: Operator[]
  options: [value: string, label: string][]
}

export const isGroupable = ({ type }: Subject): boolean => /^(tag|stage|select)$/.test(type)

type Words = Record<Operator, string>

const WORDS: Words = {
  has: 'includes',
  not_has: 'does not include',
  eq: 'is',
  neq: 'is not',
  in: 'is any of',
  contains: 'contains',
  not_contains: 'does not contain',
  starts_with: 'starts with',
  gt: 'is more than',
  gte: 'is at least',
  lt: 'is less than',
  lte: 'is at most',
  within_days: 'is within the last … days',
  not_within_days: 'is not in the last … days',
  in_next_days: 'is within the next … days',
  anniversary_in_next_days: 'comes round within … days',
  is_set: 'is filled in',
  is_not_set: 'is empty',
}

const OF_DAYS: Partial<Words> = { gt: 'is after', gte: 'is on or after', lt: 'is before', lte: 'is on or before' }

const BY_TYPE: Partial<Record<Subject['type'], Partial<Words>>> = {
  date: OF_DAYS,
  time: OF_DAYS,
  multi_select: { contains: WORDS.has, not_contains: WORDS.not_has, in: 'includes any of' },
}

export function operatorInWords({ type }: Subject, operator: Operator): string {
  return BY_TYPE[type]?.[operator] ?? WORDS[operator]
}

/** One that was deleted still shows, so that it can be replaced. */
export function subjectOf({ field, operator }: Rule, subjects: Subject[]): Subject {
  const known = subjects.find((subject) => subject.field === field.replace(/^custom_fields\./, ''))
  return known ?? { field, label: `${field} (deleted)`, type: 'text', operators: [operator], options: [] }
}

function valueInWords({ type, options }: Subject, value: unknown): string {
  if (typeof value === 'boolean') return value ? 'yes' : 'no'
  if (type === 'tag') return options.find(([id]) => id === String(value).toLowerCase())?.[1] ?? 'a former tag'
  return String(value)
}

export function ruleInWords(part: Rule | Rules, subjects: Subject[]): string {
  if ('match' in part) {
    const inner = (each: Rule | Rules): string =>
      'match' in each && each.conditions.length > 1 ? `(${ruleInWords(each, subjects)})` : ruleInWords(each, subjects)
    return part.conditions.map(inner).join(part.match === 'all' ? ' and ' : ' or ')
  }
  const subject = subjectOf(part, subjects)
  const test = operatorInWords(subject, part.operator)
  const values = [part.value ?? []]
    .flat()
    .map((value) => valueInWords(subject, value))
    .join(', ')
  return `${subject.label} ${test.includes('…') ? test.replace('…', () => values) : `${test} ${values}`}`.trim()
}
