// Which columns a book has. A column is one SQL expression of a contact's row, packed 2,048 contacts to a row of D1.
// The expression is the one that filters and sorts use, so a column cannot mean anything else than they do.

import { type SQL, sql } from 'drizzle-orm'
import { consentOf, whyBlocked } from '../../consent'
import type { Layout, Stage } from '../../definitions'
import {
  aspectOfField,
  builtInField,
  DATE_VERSION,
  fieldItems,
  fieldValue,
  monthAndDay,
  type NamedField,
  sortValue,
} from '../../field-values'
import type { Scope } from '../../scope'
import { type Aspects, aspectsOf } from '../aspects'
import type { Form } from './values'

export type Column = {
  /** Equal only for columns of the same meaning. */
  name: string
  form: Form
  reads: Aspects
  value: (row: SQL) => SQL
}

function nameOf(field: NamedField): string {
  return 'column' in field ? field.column : `${field.type}${field.type === 'date' ? DATE_VERSION : ''} ${field.key}`
}

function columnOf(field: NamedField, purpose: string, form: Form, value: Column['value']): Column {
  return { name: `${purpose} ${nameOf(field)}`, form, reads: aspectOfField(field), value }
}

/** For conditions and counts. Text has none. */
export function valueColumn(field: NamedField): Column | undefined {
  const plain = (form: Form): Column => columnOf(field, 'value', form, (row) => fieldValue(field, row))
  switch (field.type) {
    case 'number':
    case 'time':
    case 'boolean':
      return plain('number')
    case 'date':
      return plain('date')
    case 'select':
      return plain('text')
    case 'multi_select':
      return columnOf(
        field,
        'value',
        'list',
        (row) => sql`(
          SELECT json_group_array(held.value || '') FILTER (WHERE typeof(held.value) = 'text')
          FROM ${fieldItems(field, row)} held HAVING ${fieldValue(field, row)} IS NOT NULL
        )`,
      )
    default:
      return undefined
  }
}

/** A date without its year. */
export function anniversaryColumn(field: NamedField): Column {
  return columnOf(field, 'anniversary', 'date', (row) => sql`('0000-' || ${monthAndDay(field, row)})`)
}

const SORTED_NAMES = ['first_name', 'last_name', 'company'] as const

/** For sorting. Email has an index. What is long, or rarely sorted by, has neither. */
export function orderColumn(field: NamedField, stages: Stage[]): Column | undefined {
  const value = (row: SQL): SQL => sortValue(field, row, stages)
  if (field.type === 'stage') return columnOf(field, `order ${stages.map(({ number }) => number)}`, 'number', value)
  if (field.type === 'multi_select') return undefined
  const isSortedText =
    'column' in field
      ? SORTED_NAMES.some((name) => name === field.column)
      : field.type === 'text' || field.type === 'select'
  return isSortedText ? columnOf(field, 'order', 'text', value) : valueColumn(field)
}

/** Null for those who are neutral. */
export function consentColumn(scope: Scope, category: string): Column {
  const value = (row: SQL): SQL => sql`nullif(${consentOf(scope, row, category)}, 'neutral')`
  return { name: `consent ${category}`, form: 'text', reads: aspectsOf('consent'), value }
}

export function blockedColumn(scope: Scope): Column {
  return { name: 'blocked', form: 'text', reads: aspectsOf('consent'), value: (row) => whyBlocked(scope, row) }
}

export function columnsOf(scope: Scope, { fields, stages, categories }: Layout): Column[] {
  const builtIn = [
    ...SORTED_NAMES,
    'stage',
    'is_unsubscribed',
    'created_at',
    'updated_at',
    'last_interaction_at',
  ] as const
  const columns = [
    ...[...builtIn.map(builtInField), ...fields].flatMap((field) => [
      valueColumn(field),
      orderColumn(field, stages),
      field.type === 'date' ? anniversaryColumn(field) : undefined,
    ]),
    ...categories.map(({ key }) => consentColumn(scope, key)),
    blockedColumn(scope),
  ]
  return [...new Map(columns.flatMap((column) => (column ? [[column.name, column]] : []))).values()]
}
