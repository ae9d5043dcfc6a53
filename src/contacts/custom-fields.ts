import { z } from '@hono/zod-openapi'
import { invalid } from '../errors'
import { MAX_CUSTOM_FIELDS_BYTES } from '../limits'
import { byteLength } from '../text/bytes'
import { isObject } from '../text/json'

export type CustomFields = Record<string, unknown>

// Not z.record, which drops a key named __proto__.
export const CustomFields = z
  .custom<CustomFields>(isObject, 'Expected an object')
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

/** The JSON to store once `update` is merged into `stored`. */
export function mergeCustomFields(stored: string, update: CustomFields | null | undefined): string {
  if (update === undefined) return stored
  if (update === null) return '{}'
  const fields = Object.entries({ ...JSON.parse(stored), ...update }).filter(([, value]) => value !== null)
  const merged = JSON.stringify(Object.fromEntries(fields))
  if (byteLength(merged) > MAX_CUSTOM_FIELDS_BYTES) {
    throw invalid({
      path: 'custom_fields',
      message: `Can hold ${MAX_CUSTOM_FIELDS_BYTES} bytes of JSON in all. Shorten a value, or remove a key with null`,
    })
  }
  return merged
}
