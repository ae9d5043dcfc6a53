// A field of a contact's row, as SQL. A stored value that is not of the field's type counts as not set.

import { type SQL, sql } from 'drizzle-orm'
import { SORTED_LENGTH } from '../platform/limits'
import { isStandInSql } from './addresses'
import type { FieldType, Stage } from './definitions'
import { type Aspects, aspectOfCustom, aspectsOf } from './index/aspects'

/** The columns of a contact that a segment can test and a list can sort by. */
export const BUILT_IN = {
  email: 'email',
  first_name: 'text',
  last_name: 'text',
  phone: 'text',
  company: 'text',
  notes: 'text',
  is_unsubscribed: 'boolean',
  stage: 'stage',
  created_at: 'time',
  updated_at: 'time',
  last_interaction_at: 'time',
} as const

export type BuiltIn = keyof typeof BUILT_IN

/**
 * Rises when a date's expression changes its meaning. It is part of the names of packed columns and of the keys of
 * remembered answers, so that none from before is used.
 */
export const DATE_VERSION = 2

export type NamedField =
  | { column: BuiltIn; type: (typeof BUILT_IN)[BuiltIn]; options: string[] }
  | { key: string; type: FieldType; options: string[]; version?: number }

export function builtInField(column: BuiltIn): NamedField {
  return { column, type: BUILT_IN[column], options: [] }
}

export function isText({ type }: NamedField): boolean {
  return type === 'text' || type === 'email' || type === 'url'
}

export function aspectOfField(field: NamedField): Aspects {
  return 'column' in field ? aspectsOf(field.column) : aspectOfCustom(field.key)
}

// A defined key holds no quote or backslash.
export const pathOf = (key: string): string => `$."${key}"`

/** Null where it is not set. */
export function fieldValue(field: NamedField, row: SQL): SQL {
  if ('column' in field) {
    const column = sql`${row}.${sql.identifier(field.column)}`
    if (field.column === 'email') return sql`iif(${isStandInSql(column)}, NULL, ${column})`
    return isText(field) ? sql`nullif(${column}, '')` : column
  }
  const place = sql`${row}.custom_fields, ${pathOf(field.key)}`
  const value = sql`json_extract(${place})`
  switch (field.type) {
    case 'number':
      // Digits in text count too: a file is often imported before its fields are defined.
      return sql`CASE json_type(${place}) WHEN 'integer' THEN ${value} WHEN 'real' THEN ${value}
        WHEN 'text' THEN iif(json_valid(${value}) AND ${value} GLOB '*[0-9]', ${value} + 0, NULL) END`
    case 'boolean':
      return sql`CASE json_type(${place}) WHEN 'true' THEN 1 WHEN 'false' THEN 0 END`
    case 'date':
      return realDay(sql`substr(${value}, 1, 10)`)
    case 'multi_select':
      return sql`nullif(nullif(${value}, '[]'), '')`
    default:
      return sql`nullif(CAST(${value} AS TEXT), '')`
  }
}

/** SQLite carries 31 February into March only when it has to calculate. */
function realDay(text: SQL): SQL {
  return sql`iif(date(${text}, '+0 days') = ${text}, ${text}, NULL)`
}

/** Of a date field, as `MM-DD`. A birthday without a year is stored as `--MM-DD`, and has only this value. */
export function monthAndDay(field: NamedField, row: SQL): SQL {
  const value = sql`json_extract(${row}.custom_fields, ${'key' in field && pathOf(field.key)})`
  // 2000 had a 29 February. The query in FROM keeps a filter of 100 anniversaries within D1's length of a statement.
  const inAnyYear = sql`substr(replace(${value}, '--', '2000-'), 1, 10)`
  return sql`(SELECT substr(${realDay(sql`d`)}, 6) FROM (SELECT ${inAnyYear} AS d))`
}

/** What a multi_select holds, as a table with `value`. */
export function fieldItems(field: NamedField, row: SQL): SQL {
  return sql`json_each(${row}.custom_fields, ${'key' in field && pathOf(field.key)})`
}

/** What a list is sorted by. Contacts with equal values are in the order of their keys. */
export function sortValue(field: NamedField, row: SQL, stages: Stage[]): SQL {
  const value = fieldValue(field, row)
  if (field.type === 'stage')
    return sql`instr(${String.fromCharCode(...stages.map(({ number }) => 65 + number))}, char(65 + ${value}))`
  return ['number', 'boolean', 'time', 'date'].includes(field.type)
    ? value
    : sql`lower(substr(${value}, 1, ${sql.raw(String(SORTED_LENGTH))}))`
}
