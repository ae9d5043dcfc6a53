// The table's columns: how each reads a contact, changes one, and is put into words.
import type { Field } from '#types/book/definitions'
import type { TableSetup } from '#types/console/pages/contacts/setup'
import type { Contact } from '#types/crm/contacts/schemas'
import { isObject } from '../../../platform/text/json'
import { appliesTo } from '../../field-reach'
import { label } from '../../words'
import { localTime } from '../local-times'

/** `update` gives the change for a new value, and is absent where there can be none. */
export type Column = {
  id: string
  label: string
  type: Field['type'] | 'name' | 'tags' | 'notes' | 'time'
  options?: string[]
  isShown: boolean
  read: (contact: Contact) => unknown
  update?: (value: unknown) => object
  /** False where a field is limited to tags that this contact lacks, and is empty. */
  isFor?: (contact: Contact) => boolean
}

export const NAME: Column = {
  id: 'name',
  label: 'Name',
  type: 'name',
  isShown: true,
  read: ({ first_name, last_name }) => ({ first_name, last_name }),
  update: (value) => ({ first_name: null, last_name: null, ...Object(value) }),
}

export function columnsOf({ fields, stages }: TableSetup): Column[] {
  const builtIn = (id: keyof Contact, type: Column['type'], more: Partial<Column> = {}): Column => ({
    id,
    label: label(id.replace(/_at$|^is_/, '')),
    type,
    isShown: true,
    read: (contact) => contact[id],
    update: (value) => ({ [id]: value }),
    ...more,
  })
  const custom = (field: Field): Column => {
    const { key, label, type, options, show_in_table } = field
    const has = ({ custom_fields }: Contact): boolean => Object.hasOwn(custom_fields, key)
    return {
      id: `custom_fields.${key}`,
      label,
      type,
      options,
      isShown: show_in_table,
      read: (contact) => (has(contact) ? contact.custom_fields[key] : undefined),
      update: (value) => ({ custom_fields: { [key]: value } }),
      isFor: (contact) =>
        has(contact) ||
        appliesTo(
          field,
          contact.tags.map(({ id }) => id),
        ),
    }
  }
  return [
    NAME,
    builtIn('email', 'email', { update: (email) => ({ email: email ?? '' }) }),
    builtIn('tags', 'tags', { read: ({ tags }) => tags.map(({ name }) => name) }),
    builtIn('stage', 'select', { options: stages, update: (stage) => ({ stage: stage ?? '' }) }),
    builtIn('company', 'text'),
    builtIn('phone', 'text'),
    ...fields.map(custom),
    builtIn('created_at', 'time', { update: undefined }),
    builtIn('first_name', 'text', { isShown: false }),
    builtIn('last_name', 'text', { isShown: false }),
    builtIn('other_emails', 'text', {
      isShown: false,
      label: 'Other addresses',
      update: (text) => ({
        other_emails: String(text ?? '')
          .split(/[\s,;]+/)
          .filter(Boolean),
      }),
    }),
    builtIn('notes', 'notes', { isShown: false }),
    builtIn('is_unsubscribed', 'boolean', { update: undefined, isShown: false }),
    builtIn('last_interaction_at', 'time', { update: undefined, isShown: false }),
  ]
}

export const isList = ({ type }: Column): boolean => type === 'tags' || type === 'multi_select'

export function inWords({ type }: Column, value: unknown): string {
  if (typeof value === 'boolean') return value ? 'Yes' : 'No'
  if (Array.isArray(value)) return value.join(', ')
  if (type === 'name' && isObject(value)) return [value.first_name, value.last_name].join(' ').trim()
  const text = typeof value === 'object' && value ? JSON.stringify(value) : String(value ?? '')
  return type === 'time' && text ? localTime(text).slice(0, 10) : text
}

/** A comma or a semicolon parts items, but not within one of the `known` ones. */
function itemsIn(text: string, known: string[]): string[] {
  const longestFirst = known.toSorted((a, b) => b.length - a.length)
  const items: string[] = []
  for (let rest = text; rest !== ''; rest = rest.replace(/^[\s,;]+/, '')) {
    const whole = longestFirst.find((name) => rest.startsWith(name) && /^\s*([,;]|$)/.test(rest.slice(name.length)))
    const item = whole || (/^[^,;]*/.exec(rest)?.[0] ?? '')
    items.push(item.trim())
    rest = rest.slice(item.length)
  }
  return items.filter(Boolean)
}

/** What was typed or pasted, as a value of the column's type. The server refuses what is not. */
export function fromWords(column: Column, words: string, contact?: Contact): unknown {
  const [{ type, options = [] }, text] = [column, words.trim()]
  const option = (name: string): string => options.find((each) => each.toLowerCase() === name.toLowerCase()) ?? name
  if (text === '') return null
  if (type === 'number') return Number.isFinite(Number(text)) ? Number(text) : text
  if (type === 'boolean') return /^(yes|true|1)$/i.test(text) || (/^(no|false|0)$/i.test(text) ? false : text)
  if (isList(column))
    return itemsIn(text, [...options, ...[(contact && column.read(contact)) ?? []].flat().map(String)]).map(option)
  if (type === 'name') {
    const [, first_name = text, last_name = null] = /^(.*\S)\s+(\S+)$/s.exec(text) ?? []
    return { first_name, last_name }
  }
  return type === 'select' ? option(text) : words
}
