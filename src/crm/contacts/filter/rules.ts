// Turns a segment's filter into a condition. Whatever it cannot make sense of is an error, and never left out.

import { z } from '@hono/zod-openapi'
import { CONSENTS } from '../../../book/consent'
import type { Layout } from '../../../book/definitions'
import type { NamedField } from '../../../book/field-values'
import { isText } from '../../../book/field-values'
import { invalid, unlisted } from '../../../platform/errors'
import { normalizeEmail } from '../../../platform/text/email'
import { dialled, isWholeNumber } from '../../../platform/text/phone'
import { categoryNamed, fieldNamed, NO_SUCH_FIELD, stageNamed } from '../../fields/built-in'
import { expectation, typedValue } from '../../fields/values'
import { MAX_FOLDED_LETTERS, MAX_FOLDED_LETTERS_IN_ALL } from '../limits'
import { allOf, anyOf, type Condition, type FieldTest, hasTags, inStages, not, type SizedTag } from './condition'
import { DAY_OPERATORS, daysTest, timeTest } from './date-rules'
import { lettersToLower } from './field-sql'
import { type Rule, type Rules, rulesIn } from './rule-schemas'

type Operator = Rule['operator']

type Subject = NamedField | { type: 'tag' } | { type: 'consent'; category: string }

const EQUALITY: Operator[] = ['eq', 'neq', 'in', 'is_set', 'is_not_set']
const TEXT: Operator[] = [...EQUALITY, 'contains', 'not_contains', 'starts_with']
const ORDERED: Operator[] = [...EQUALITY, 'gt', 'gte', 'lt', 'lte']

export const OPERATORS_OF: Record<Subject['type'], Operator[]> = {
  consent: ['eq', 'neq', 'in'],
  tag: ['has', 'not_has'],
  text: TEXT,
  email: TEXT,
  url: TEXT,
  number: ORDERED,
  date: [...ORDERED, ...DAY_OPERATORS],
  time: [...ORDERED.filter((operator) => operator !== 'in'), 'within_days', 'not_within_days'],
  select: EQUALITY,
  stage: EQUALITY,
  boolean: EQUALITY,
  multi_select: ['contains', 'not_contains', 'in', 'is_set', 'is_not_set'],
}

const OPPOSITES: Partial<Record<Operator, Operator>> = {
  neq: 'eq',
  not_contains: 'contains',
  is_not_set: 'is_set',
  not_has: 'has',
  not_within_days: 'within_days',
}

const SIGNS = { gt: '>', gte: '>=', lt: '<', lte: '<=' } as const

export function tagIdsIn(rules: Rules): string[] {
  return [
    ...new Set(rulesIn(rules).flatMap(({ field, value }) => (field === 'tag' ? String(value).toLowerCase() : []))),
  ]
}

/** The number of each stage and the type of each field that valid rules name. A name can pass to another of either. */
export function meaningsOf(rules: Rules, layout: Layout): string {
  const meanings = rulesIn(rules).map(({ field, value }) =>
    field === 'stage'
      ? [value ?? []].flat().map((name) => stageNamed(layout, String(name)).number)
      : fieldNamed(layout, field)?.type,
  )
  return JSON.stringify(meanings)
}

export class RuleCompiler {
  private letters = 0

  constructor(
    readonly layout: Layout,
    private readonly findTag: (id: string) => SizedTag | undefined,
    private readonly now = Date.now(),
  ) {}

  group({ match, conditions }: Rules, path: string): Condition {
    const parts = conditions.map((part, i) =>
      'match' in part ? this.group(part, `${path}.conditions.${i}`) : this.rule(part, `${path}.conditions.${i}`),
    )
    return (match === 'all' ? allOf : anyOf)(...withTagsJoined(match, parts))
  }

  /** For another filter, which has limits of its own. */
  fresh(): RuleCompiler {
    return new RuleCompiler(this.layout, this.findTag, this.now)
  }

  rule({ field: name, operator, value }: Rule, path: string): Condition {
    const field = this.subjectOf(name, `${path}.field`)
    const allowed = OPERATORS_OF[field.type]
    if (!allowed.includes(operator))
      throw invalid({ path: `${path}.operator`, message: `${name} takes ${allowed.join(', ')}` })
    const [positive, at] = [OPPOSITES[operator] ?? operator, `${path}.value`]
    const given = value ?? undefined
    const isRight =
      positive === 'is_set' ? given === undefined : given !== undefined && Array.isArray(given) === (positive === 'in')
    if (!isRight)
      throw invalid({
        path: at,
        message: `${operator} takes ${{ is_set: 'no value', in: 'a list' }[String(positive)] ?? 'one value'}`,
      })
    const values = [given ?? []].flat()
    const isPhone = 'column' in field && field.column === 'phone'
    const condition = anyOf(
      this.test(field, positive, values, at),
      ...(isPhone ? phoneTests(field, positive, values) : []),
    )
    return positive === operator ? condition : not(condition)
  }

  private subjectOf(name: string, path: string): Subject {
    if (name === 'tag') return { type: 'tag' }
    const [, category] = /^consent\.(.*)/.exec(name) ?? []
    if (category !== undefined) return { type: 'consent', category: categoryNamed(this.layout, category, path).key }
    const field = fieldNamed(this.layout, name)
    if (!field)
      throw invalid({ path, ...NO_SUCH_FIELD, message: `"${name}" is unknown or deleted. ${NO_SUCH_FIELD.message}` })
    return field
  }

  private tag(id: string, path: string): Condition {
    if (!z.guid().safeParse(id).success) throw invalid({ path, message: "Expected a tag's id" })
    const tag = this.findTag(id)
    if (!tag) throw unlisted(`${path}: The tag ${id} is unknown or deleted.`, 'GET /api/tags lists the tags.')
    return hasTags('any', [tag])
  }

  private test(field: Subject, operator: Operator, values: unknown[], path: string): Condition {
    if (field.type === 'tag') return this.tag(String(values[0]).toLowerCase(), path)
    if (field.type === 'consent') return consentTest(field.category, values, path)
    const leaf = (test: FieldTest): Condition => ({ kind: 'field', field, test })
    // This one has a packed column.
    if (operator === 'is_set' && 'column' in field && field.column === 'email')
      return not({ kind: 'blocked', reason: 'no_email' })
    if (operator === 'is_set') return leaf({ is: 'set' })
    const zone = this.layout.timeZone
    if (DAY_OPERATORS.includes(operator)) return daysTest(field, operator, values[0], path, { now: this.now, zone })
    if (field.type === 'stage')
      return inStages([...new Set(values.map((name) => stageNamed(this.layout, String(name), path)))])
    if (field.type === 'time') return timeTest(field, operator, values[0], path, zone)
    const checked = isText(field)
      ? this.texts(field, operator, values, path)
      : values.map((value) => plainValue(field, value, path))
    const [first = ''] = checked
    if (field.type === 'multi_select') return leaf({ is: 'holding', values: checked })
    if (operator === 'contains' || operator === 'starts_with')
      return leaf({ is: operator === 'contains' ? 'containing' : 'starting', text: String(first) })
    if (operator === 'gt' || operator === 'gte' || operator === 'lt' || operator === 'lte')
      return leaf({ is: SIGNS[operator], value: first })
    // These two have an index and a bitmap.
    const column = operator === 'eq' && 'column' in field && field.column
    if (column === 'email') return { kind: 'email', email: String(first) }
    if (column === 'is_unsubscribed') return first ? { kind: 'unsubscribed' } : not({ kind: 'unsubscribed' })
    return leaf({ is: 'among', values: checked })
  }

  private texts(field: NamedField, operator: Operator, values: unknown[], path: string): string[] {
    const isWholeAddress = field.type === 'email' && (operator === 'eq' || operator === 'in')
    const texts = values.map((value) => {
      if (typeof value !== 'string' || value === '')
        throw invalid({ path, message: 'Expected text. For none, use is_not_set' })
      return (isWholeAddress && normalizeEmail(value)) || value
    })
    const letters = lettersToLower(texts.join('')).length
    this.letters += letters
    if (letters > MAX_FOLDED_LETTERS || this.letters > MAX_FOLDED_LETTERS_IN_ALL) {
      const message = `Too many different letters beyond A to Z: ${MAX_FOLDED_LETTERS} in a condition, and ${MAX_FOLDED_LETTERS_IN_ALL} over all conditions`
      throw invalid({ path, message })
    }
    return texts
  }
}

/** What a phone may match beside the text as it was typed. */
function phoneTests(field: NamedField, operator: Operator, values: unknown[]): Condition[] {
  const texts = values.map(String)
  const [numbers, digits] = [texts.filter(isWholeNumber), dialled(texts[0] ?? '')]
  const isPart = (operator === 'contains' || operator === 'starts_with') && /^\+?\d+$/.test(digits)
  const tests: (FieldTest | false)[] = [
    numbers.length > 0 && { is: 'dialled', numbers },
    isPart && { is: 'dialled in part', digits, isAtStart: operator === 'starts_with' },
  ]
  return tests.flatMap((test) => (test ? { kind: 'field', field, test } : []))
}

function consentTest(category: string, values: unknown[], path: string): Condition {
  const among = CONSENTS.filter((consent) => values.includes(consent))
  if (among.length < new Set(values).size) throw invalid({ path, message: `Expected ${CONSENTS.join(', ')}` })
  return { kind: 'consent', category, among }
}

function plainValue({ type, options }: NamedField, value: unknown, path: string): string | number {
  const single = {
    type: type === 'number' || type === 'date' || type === 'boolean' ? type : ('select' as const),
    options,
  }
  if (typedValue(single, value) === undefined) throw invalid({ path, message: expectation(single) })
  return typeof value === 'string' ? (type === 'date' ? value.slice(0, 10) : value) : Number(value)
}

/** Makes of a group's single tags what the same query parameters give, which is one test and one cached total. */
function withTagsJoined(match: 'all' | 'any', parts: Condition[]): Condition[] {
  const [held, lacked, others]: [SizedTag[], SizedTag[], Condition[]] = [[], [], []]
  for (const part of parts) {
    const inner = part.kind === 'not' ? part.of : part
    if (inner.kind === 'tags' && inner.tags.length === 1) (inner === part ? held : lacked).push(...inner.tags)
    else others.push(part)
  }
  const joined = (how: 'all' | 'any', tags: SizedTag[]): Condition =>
    hasTags(how, [...new Map(tags.map((tag) => [tag.key, tag])).values()])
  return [
    ...(held.length > 0 ? [joined(match, held)] : []),
    ...(lacked.length > 0 ? [not(joined(match === 'all' ? 'any' : 'all', lacked))] : []),
    ...others,
  ]
}
