import type { ColDef, ICellRendererParams } from 'ag-grid-community'
import type { Field } from '#types/book/definitions'
import type { TableSetup } from '#types/console/pages/contacts'
import type { Contact } from '#types/crm/contacts/schemas'
import type { TagSummary } from '#types/crm/tags/schemas'
import { label, safeColor } from '../../words'
import { element } from '../dom'
import { localTime } from '../local-times'
import { ChoicesEditor, DateEditor, SelectEditor } from './editors'

/** `id` is also the name to sort by. `update` gives the change for a new value, and is absent where there can be none. */
export type Column = {
  id: string
  label: string
  type: Field['type'] | 'tags' | 'notes' | 'time'
  options?: string[]
  isShown: boolean
  read: (contact: Contact) => unknown
  update?: (value: unknown) => object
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
  const custom = ({ key, label, type, options, show_in_table }: Field): Column => ({
    id: `custom_fields.${key}`,
    label,
    type,
    options: type === 'select' ? ['', ...options] : options,
    isShown: show_in_table,
    read: ({ custom_fields }) => (Object.hasOwn(custom_fields, key) ? custom_fields[key] : undefined),
    update: (value) => ({ custom_fields: { [key]: value } }),
  })
  return [
    builtIn('email', 'email', { update: (email) => ({ email: email ?? '' }) }),
    builtIn('other_emails', 'text', {
      isShown: false,
      label: 'Other addresses',
      update: (text) => ({
        other_emails: String(text ?? '')
          .split(/[\s,;]+/)
          .filter(Boolean),
      }),
    }),
    builtIn('first_name', 'text'),
    builtIn('last_name', 'text'),
    builtIn('tags', 'tags', { read: ({ tags }) => tags.map(({ name }) => name) }),
    builtIn('stage', 'select', { options: stages, update: (stage) => ({ stage: stage ?? '' }) }),
    builtIn('company', 'text'),
    builtIn('phone', 'text'),
    ...fields.map(custom),
    builtIn('notes', 'notes', { isShown: false }),
    builtIn('is_unsubscribed', 'boolean', { update: undefined }),
    builtIn('last_interaction_at', 'time', { update: undefined, isShown: false }),
    builtIn('created_at', 'time', { update: undefined }),
  ]
}

export function inWords({ type }: Column, value: unknown): string {
  if (typeof value === 'boolean') return value ? 'Yes' : 'No'
  if (Array.isArray(value)) return value.join(', ')
  const text = typeof value === 'object' && value ? JSON.stringify(value) : String(value ?? '')
  return type === 'time' && text ? localTime(text).slice(0, 10) : text
}

/** What was typed or pasted, as a value of the column's type. The server refuses what is not. */
export function fromWords({ type, options = [] }: Column, words: string): unknown {
  const text = words.trim()
  const option = (name: string): string => options.find((each) => each.toLowerCase() === name.toLowerCase()) ?? name
  if (text === '') return null
  if (type === 'number') return Number.isFinite(Number(text)) ? Number(text) : text
  if (type === 'boolean') return /^(yes|true|1)$/i.test(text) || (/^(no|false|0)$/i.test(text) ? false : text)
  if (type === 'tags' || type === 'multi_select')
    return text
      .split(/\s*[,;]\s*/)
      .filter(Boolean)
      .map(option)
  return type === 'select' ? option(text) : words
}

const WIDTHS: Partial<Record<Column['type'], number>> = {
  email: 250,
  tags: 270,
  notes: 260,
  multi_select: 200,
  boolean: 135,
  number: 120,
  time: 120,
  date: 130,
}

export function definitionOf(column: Column, canWrite: boolean): ColDef<Contact> {
  const { id, type, read } = column
  const isList = type === 'tags' || type === 'multi_select'
  return {
    colId: id,
    headerName: column.label,
    width: WIDTHS[type] ?? 140,
    sortable: type !== 'tags' && id !== 'other_emails',
    editable: ({ data }) => canWrite && Boolean(data && column.update),
    valueGetter: ({ data }) => data && (isList ? [read(data) ?? []].flat() : inWords(column, read(data))),
    valueFormatter: ({ value }) => inWords(column, value),
    cellRenderer: type === 'tags' ? drawTags : undefined,
    cellClass: type === 'number' ? 'number' : undefined,
    ...editorOf(column),
  }
}

function editorOf({ type, options }: Column): ColDef<Contact> {
  if (type === 'tags' || type === 'multi_select')
    return {
      cellEditor: ChoicesEditor,
      cellEditorParams: { options },
      cellEditorPopup: true,
      suppressKeyboardEvent: ({ editing, event }) => editing && event.key === 'Tab',
    }
  if (type === 'select' || type === 'boolean')
    return {
      cellEditor: SelectEditor,
      cellEditorParams: { options: type === 'select' ? options : ['', 'Yes', 'No'] },
    }
  if (type === 'notes')
    return { cellEditor: 'agLargeTextCellEditor', cellEditorParams: { maxLength: 20_000 }, cellEditorPopup: true }
  return { cellEditor: type === 'date' ? DateEditor : 'agTextCellEditor' }
}

export function chip({ name, color, emoji }: TagSummary): HTMLElement {
  const dot = element('i')
  dot.style.background = safeColor(color)
  return element('span', { className: 'chip' }, dot, emoji ? `${emoji} ${name}` : name)
}

function drawTags({ data }: ICellRendererParams<Contact>): HTMLElement {
  return element('span', { className: 'chips' }, ...(data?.tags.map(chip) ?? []))
}
