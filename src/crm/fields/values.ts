// What a defined field may hold.

import { z } from '@hono/zod-openapi'
import type { Field } from '../../book/definitions'
import { invalid } from '../../platform/errors'
import { normalizeEmail } from '../../platform/text/email'

const DateOrTime = z.union([z.iso.date(), z.iso.datetime({ offset: true })])

/** The value in its one spelling, or undefined where it is not of the field's type. */
export function typedValue({ type, options }: Pick<Field, 'type' | 'options'>, value: unknown): unknown {
  const when = (isValid: boolean): unknown => (isValid ? value : undefined)
  switch (type) {
    case 'text':
      return when(typeof value === 'string')
    case 'number':
    case 'boolean':
      return when(typeof value === type)
    case 'date':
      return when(DateOrTime.safeParse(value).success)
    case 'email':
      return typeof value === 'string' ? normalizeEmail(value) : undefined
    case 'url':
      return when(typeof value === 'string' && /^https?:\/\/\S+$/i.test(value) && URL.canParse(value))
    case 'select':
      return when(options.some((option) => option === value))
    case 'multi_select':
      return Array.isArray(value) && value.every((each) => options.includes(each)) ? [...new Set(value)] : undefined
  }
}

/** The same for a contact's value, which may be a day without a year, as vCard writes it: `--02-03`. */
export function storedValue(field: Pick<Field, 'type' | 'options'>, value: unknown): unknown {
  const isYearless = field.type === 'date' && typeof value === 'string' && /^--\d\d-\d\d$/.test(value)
  return isYearless && typedValue(field, `2000${value.slice(1)}`) ? value : typedValue(field, value)
}

export function expectation({ type, options }: Pick<Field, 'type' | 'options'>): string {
  const listed = `${options
    .slice(0, 10)
    .map((option) => `"${option}"`)
    .join(', ')}${options.length > 10 ? ', ...' : ''}`
  const expected = {
    text: 'text',
    number: 'a number',
    boolean: 'true or false',
    date: 'a date, such as 2026-01-31',
    email: 'an email address',
    url: 'a URL that starts with http:// or https://',
    select: `one of ${listed}`,
    multi_select: `a list of ${listed}`,
  }
  return `Expected ${expected[type]}`
}

export function requireOptions({ type, options }: Pick<Field, 'type' | 'options'>, path = 'options'): void {
  const needsOptions = type === 'select' || type === 'multi_select'
  if (needsOptions !== options.length > 0)
    throw invalid({ path, message: needsOptions ? 'Give at least one' : 'Only select and multi_select have options' })
}
