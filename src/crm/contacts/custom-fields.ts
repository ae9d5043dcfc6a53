import { z } from '@hono/zod-openapi'
import type { Layout } from '../../book/definitions'
import { invalid } from '../../platform/errors'
import { fitsBytes } from '../../platform/text/bytes'
import { isObject } from '../../platform/text/json'
import { expectation, storedValue } from '../fields/values'
import { MAX_CUSTOM_FIELDS_BYTES } from './limits'

export type CustomFields = Record<string, unknown>

export type FieldLayout = Pick<Layout, 'fields' | 'hidden'>

// Not z.record, which drops a key named __proto__.
export const CustomFields = z
  .custom<Record<string, unknown>>(isObject, 'Expected an object')
  .refine((fields) => !holdsInexactNumber(fields), 'A number is too large to be kept exactly. Send it as a string')
  .openapi({
    type: ['object', 'null'],
    additionalProperties: true,
    description: `Any JSON values, ${MAX_CUSTOM_FIELDS_BYTES} bytes in all. An update merges by key; null removes a key.`,
    example: { city: 'Lyon' },
  })

function holdsInexactNumber(value: unknown): boolean {
  if (typeof value === 'number') return Math.abs(value) > Number.MAX_SAFE_INTEGER
  return typeof value === 'object' && value !== null && Object.values(value).some(holdsInexactNumber)
}

/** The JSON to store once `update` is merged into `stored`. Clearing all leaves the hidden ones, which the caller cannot know of. */
export function mergeCustomFields(
  stored: string,
  update: CustomFields | null | undefined,
  layout: FieldLayout,
): string {
  if (update === undefined) return stored
  const before: CustomFields = JSON.parse(stored)
  const fields = Object.entries({ ...before, ...update, ...typedValues(before, update ?? {}, layout) }).filter(
    ([key, value]) => value !== null && (update !== null || layout.hidden.includes(key)),
  )
  const merged = JSON.stringify(Object.fromEntries(fields))
  if (!fitsBytes(merged, MAX_CUSTOM_FIELDS_BYTES)) {
    throw invalid({
      path: 'custom_fields',
      message: `Can hold ${MAX_CUSTOM_FIELDS_BYTES} bytes of JSON in all. Shorten a value, or remove a key with null`,
    })
  }
  return merged
}

/** A value from before its field was defined may be sent back as it is, so that GET, edit, PUT works. */
function typedValues(before: CustomFields, update: CustomFields, { fields }: FieldLayout): CustomFields | undefined {
  if (fields.length === 0) return undefined
  const changed = fields.filter(
    ({ key }) =>
      Object.hasOwn(update, key) && update[key] !== null && JSON.stringify(update[key]) !== JSON.stringify(before[key]),
  )
  const values = Object.fromEntries(changed.map((field) => [field.key, storedValue(field, update[field.key])]))
  const wrong = changed.filter(({ key }) => values[key] === undefined)
  if (wrong.length > 0)
    throw invalid(wrong.map((field) => ({ path: `custom_fields.${field.key}`, message: expectation(field) })))
  return values
}
