import type { Field } from '../../book/definitions'
import { isoTime } from '../../platform/schemas'

/** The field with these changes, and a later `updated_at`. It is the same object where they change nothing. */
export function touched(field: Field, changes: Partial<Field>): Field {
  const after = { ...field, ...changes }
  return JSON.stringify(after) === JSON.stringify(field) ? field : { ...after, updated_at: nextUpdate(field) }
}

export function nextUpdate({ updated_at }: Field): string {
  return isoTime(Math.max(Date.now(), Date.parse(updated_at) + 1))
}
