// The filter of a segment: nested groups of conditions.
import { z } from '@hono/zod-openapi'
import { issuesOf, text } from '../../../platform/schemas'
import { fitsBytes } from '../../../platform/text/bytes'
import { isObject } from '../../../platform/text/json'
import {
  MAX_CONDITION_LENGTH,
  MAX_CONDITION_VALUES,
  MAX_SEGMENT_BYTES,
  MAX_SEGMENT_CONDITIONS,
  MAX_SEGMENT_DEPTH,
} from '../limits'

import { OPERATORS } from './operators'

const Single = z.union([text(MAX_CONDITION_LENGTH), z.number(), z.boolean()], {
  error: 'Expected text, a number, true or false',
})

const Rule = z.strictObject({
  field: text(MAX_CONDITION_LENGTH),
  operator: z.enum(OPERATORS),
  value: z.union([Single, z.array(Single).min(1).max(MAX_CONDITION_VALUES)]).nullish(),
})

const Group = z.strictObject({
  match: z.enum(['all', 'any']),
  conditions: z.array(z.unknown()).min(1, 'Give at least one condition'),
})

export type Rule = z.infer<typeof Rule>

export type Rules = { match: 'all' | 'any'; conditions: (Rule | Rules)[] }

type Of<Inner> = { match: 'all' | 'any'; conditions: (Rule | Inner)[] }

export function rulesIn({ conditions }: Rules): Rule[] {
  return conditions.flatMap((condition) => ('match' in condition ? rulesIn(condition) : condition))
}

/** A union would report the faults of both its sides, so each condition is checked as what it looks like. */
function check(group: unknown, path: string[], report: (path: string[], message: string) => void): number {
  const depth = path.length / 2 + 1
  if (depth > MAX_SEGMENT_DEPTH) {
    report(path, `Groups can be nested ${MAX_SEGMENT_DEPTH} deep`)
    return 0
  }
  const parse = <Parsed>(schema: z.ZodType<Parsed>, value: unknown, at: string[]): Parsed | undefined => {
    const { data, error } = schema.safeParse(value)
    for (const issue of error ? issuesOf(error) : [])
      report([...at, ...issue.path.split('.').filter(Boolean)], issue.message)
    return data
  }
  const counts = (parse(Group, group, path)?.conditions ?? [])
    .slice(0, MAX_SEGMENT_CONDITIONS + 1)
    .map((condition, i) => {
      const at = [...path, 'conditions', String(i)]
      if (isObject(condition) && ('match' in condition || 'conditions' in condition))
        return check(condition, at, report)
      parse(Rule, condition, at)
      return 1
    })
  return counts.reduce((sum, count) => sum + count, 0)
}

// The type is spelt out to its full depth, since the client's declarations cannot hold a recursive one.
export const Rules = z
  .custom<Of<Of<Of<Of<Of<never>>>>>>()
  .superRefine((group, context) => {
    const report = (path: string[], message: string): void => context.addIssue({ code: 'custom', path, message })
    if (check(group, [], report) > MAX_SEGMENT_CONDITIONS)
      report([], `Can have ${MAX_SEGMENT_CONDITIONS} conditions in all`)
    if (!fitsBytes(JSON.stringify(group) ?? '', MAX_SEGMENT_BYTES))
      report([], `Can be ${MAX_SEGMENT_BYTES} bytes of JSON`)
  })
  .openapi('SegmentFilter', {
    type: 'object',
    description: 'Conditions that a contact must meet. A segment saves them, and a filter takes them as `rules`.',
    required: ['match', 'conditions'],
    properties: {
      match: { type: 'string', enum: ['all', 'any'] },
      conditions: {
        type: 'array',
        items: {
          anyOf: [
            { $ref: '#/components/schemas/SegmentFilter' },
            {
              type: 'object',
              required: ['field', 'operator'],
              properties: {
                field: {
                  type: 'string',
                  description: "A built-in field, a defined field's key, `tag`, or `consent.` and a category's key.",
                },
                operator: { type: 'string', enum: [...OPERATORS] },
                value: {
                  description:
                    'A list for `in`, a tag id for `has` and `not_has`, a number for those that end in `_days`, and none for `is_set` and `is_not_set`.',
                },
              },
            },
          ],
        },
      },
    },
    example: { match: 'all', conditions: [{ field: 'stage', operator: 'eq', value: 'Active' }] },
  })
