// Between a value as SQL gives it, and as a column holds it: in a form that JavaScript's `<` orders as SQLite does.

import { type SQL, sql } from 'drizzle-orm'
import { MAX_PACKED_VALUE_BYTES } from '../../../platform/limits'

export type Form = 'number' | 'date' | 'text' | 'list'

export type SqlValue = string | number

/** Text has one character for each byte of its UTF-8. */
export type Item = string | number

export type Value = Item | string[] | null

const [DAYS_IN_CODE, MONTHS_IN_CODE] = [40, 20]

/** Keeps what is too large to pack from filling memory, or from becoming Infinity, which D1 would send as null. */
export function bounded(form: Form, value: SQL): SQL {
  if (form === 'number') return sql`max(min(${value}, 1e16), -1e16)`
  if (form === 'date') return value
  return sql`CAST(substr(CAST(${value} AS BLOB), 1, ${sql.raw(String(MAX_PACKED_VALUE_BYTES + 1))}) AS TEXT)`
}

/** Undefined for one of another form, and where JavaScript cannot hold it exactly. */
export function toItem(form: Form, value: SqlValue): Item | undefined {
  if (form === 'number')
    return typeof value === 'number' && Math.abs(value) <= Number.MAX_SAFE_INTEGER ? value : undefined
  if (typeof value !== 'string') return undefined
  if (form === 'date') return /^\d{4}-[01]\d-[0-3]\d$/.test(value) ? dateCode(value) : undefined
  if (/^\p{ASCII}*$/u.test(value)) return value.length > MAX_PACKED_VALUE_BYTES ? undefined : value
  // A lone surrogate, which JSON can hold, leaves SQLite as three replacement characters.
  if (value.includes('\ufffd\ufffd\ufffd') || !value.isWellFormed()) return undefined
  const bytes = encoder.encode(value)
  return bytes.length > MAX_PACKED_VALUE_BYTES ? undefined : textOf(bytes)
}

export function toValue(form: Form, value: SqlValue | null): Value | undefined {
  if (value === null) return null
  const whole = toItem(form, value)
  if (form !== 'list' || whole === undefined) return whole
  const items = [...new Set<string>(JSON.parse(String(value)))].map((item) => toItem('text', item))
  return items.every((item) => typeof item === 'string') ? items.sort() : undefined
}

export function fromItem(form: Form, item: Item): SqlValue {
  if (typeof item === 'string') return decoder.decode(Uint8Array.from(item, (byte) => byte.charCodeAt(0)))
  if (form !== 'date') return item
  const months = Math.floor(item / DAYS_IN_CODE)
  const parts = [Math.floor(months / MONTHS_IN_CODE), months % MONTHS_IN_CODE, item % DAYS_IN_CODE]
  return parts.map((part, i) => String(part).padStart(i === 0 ? 4 : 2, '0')).join('-')
}

export function textOf(bytes: Uint8Array): string {
  // A typed array serves as a list of arguments.
  return String.fromCharCode.apply(null, bytes as unknown as number[])
}

/** Not a count of days, because a stored date need not be a real one. */
function dateCode(date: string): number {
  return (Number(date.slice(0, 4)) * MONTHS_IN_CODE + Number(date.slice(5, 7))) * DAYS_IN_CODE + Number(date.slice(8))
}

const [encoder, decoder] = [new TextEncoder(), new TextDecoder('utf-8', { fatal: false, ignoreBOM: true })]
