import { z } from '@hono/zod-openapi'
import { FIELD_TYPES } from '../../book/definitions'
import { keyOfHeader } from '../../crm/fields/keys'
import { text } from '../../platform/schemas'
import { MAX_HEADER_LENGTH } from '../limits'
import { distinctNames } from './free-name'

/** A contact has one of each, so of several columns the first that is filled counts. */
export const SINGLE_FIELDS = ['email', 'first_name', 'last_name', 'name', 'phone', 'company', 'notes'] as const

export const FIELDS = [
  ...SINGLE_FIELDS,
  'other_emails',
  'tags',
  'is_unsubscribed',
  'is_subscribed',
  'unsubscribed_at',
  'status',
  'stage',
  'custom_fields',
] as const

export type SingleField = (typeof SINGLE_FIELDS)[number]
export type Field = (typeof FIELDS)[number]

export const CUSTOM = 'custom_fields.'

/** Where a column goes. Null is nowhere. */
export type Target = string | null

export const Target = text(CUSTOM.length + MAX_HEADER_LENGTH)
  .refine(
    (target) => FIELDS.some((field) => field === target) || (target.startsWith(CUSTOM) && target !== CUSTOM),
    `Expected ${FIELDS.join(', ')}, ${CUSTOM}KEY or null`,
  )
  .nullable()
  .openapi({ description: `${FIELDS.join(', ')}, \`${CUSTOM}KEY\`, or null for nowhere.`, example: 'first_name' })

export const Suggestion = z.object({
  header: z.string(),
  field: Target,
  confidence: z.number().openapi({ description: '1 for a known header, 0 for one that becomes a custom field.' }),
  type: z
    .enum(FIELD_TYPES)
    .optional()
    .openapi({ description: 'For a custom field that is not defined: the type that its first values have.' }),
  options: z.array(z.string()).optional().openapi({ description: 'With the type `select` or `multi_select`.' }),
})

export type Suggestion = z.infer<typeof Suggestion>

export function isSingle(target: Target): target is SingleField {
  return SINGLE_FIELDS.some((field) => field === target)
}

/** The custom field for each header. No two are equal. */
export function customKeys(headers: string[]): string[] {
  return distinctNames(
    headers.map((header, i) => keyOfHeader(header) ?? `column_${i + 1}`),
    '_',
  )
}
