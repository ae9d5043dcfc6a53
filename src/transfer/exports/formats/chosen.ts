// A file of chosen columns, under their labels. It is for people to read, and is no complete copy of the contacts.
import type { Layout } from '../../../book/definitions'
import type { Contact } from '../../../crm/contacts/schemas'
import { invalid } from '../../../platform/errors'
import { BOM, csvLine, defuse } from '../../../platform/files/spreadsheet'
import { addressesCell, csv, tagsCell } from './csv'
import type { Format } from './format'

type Column = { label: string; read: (contact: Contact) => unknown }

const LABELS = {
  id: 'Id',
  email: 'Email',
  other_emails: 'Other addresses',
  first_name: 'First name',
  last_name: 'Last name',
  phone: 'Phone',
  company: 'Company',
  notes: 'Notes',
  tags: 'Tags',
  stage: 'Stage',
  is_unsubscribed: 'Unsubscribed',
  last_interaction_at: 'Last interaction',
  created_at: 'Created',
  updated_at: 'Updated',
} satisfies Partial<Record<keyof Contact, string>>

const isBuiltIn = (name: string): name is keyof typeof LABELS => Object.hasOwn(LABELS, name)

function columnNamed(name: string, { fields }: Layout): Column {
  if (name === 'tags') return { label: LABELS.tags, read: tagsCell }
  if (name === 'other_emails')
    return { label: LABELS.other_emails, read: (contact) => addressesCell(contact.other_emails) }
  if (isBuiltIn(name)) return { label: LABELS[name], read: (contact) => contact[name] }
  const field = fields.find(({ key }) => key === name || `custom_fields.${key}` === name)
  if (!field) throw invalid({ path: 'columns', message: `"${name}" is neither a contact's field nor a defined one` })
  const { key, label } = field
  return { label, read: ({ custom_fields }) => (Object.hasOwn(custom_fields, key) ? custom_fields[key] : null) }
}

function cellOf(value: unknown): string {
  if (typeof value === 'boolean') return value ? 'Yes' : 'No'
  if (Array.isArray(value)) return value.map(cellOf).join(', ')
  return typeof value === 'object' && value ? JSON.stringify(value) : String(value ?? '').toWellFormed()
}

export async function chosenFormat(name: 'csv' | 'xlsx', names: string[], layout: Layout): Promise<Format> {
  const columns = [...new Set(names)].map((each) => columnNamed(each, layout))
  const labels = columns.map(({ label }) => label)
  if (name === 'xlsx') {
    const { xlsx, rowOf } = await import('./xlsx')
    return {
      ...xlsx,
      head: () => rowOf(labels),
      write: (contact) => rowOf(columns.map(({ read }) => cellOf(read(contact)))),
    }
  }
  // A negative number starts like a formula, and is none.
  const safeCell = (value: unknown): string => (typeof value === 'number' ? String(value) : defuse(cellOf(value)))
  return {
    ...csv,
    head: () => BOM + csvLine(labels.map(defuse)),
    write: (contact) => csvLine(columns.map(({ read }) => safeCell(read(contact)))),
  }
}
