import type { Contact } from '../../../crm/contacts/schemas'
import {
  BOM,
  csvLine,
  escapeExactly,
  JSON_MARK,
  OTHER_EMAILS,
  OWN_COLUMNS,
  quote,
  RESERVED_COLUMNS,
} from '../../../platform/files/spreadsheet'
import { MAX_NAME_LENGTH } from '../../../platform/limits'
import type { CustomColumn, Format } from './format'

/** Whether a key would come back from a header as itself. The others go into the `custom_fields` column. */
export function canBeHeader(key: string): boolean {
  const name = key.toLowerCase()
  const isPlain = /^[\p{L}\p{N}_][^\p{C}\ufffd@]*$/u.test(key) && key === key.trim() && key.length <= MAX_NAME_LENGTH
  return isPlain && !RESERVED_COLUMNS.includes(name) && !name.endsWith(JSON_MARK)
}

export const csv: Format = {
  type: 'text/csv',
  head: (columns) => BOM + csvLine(headersOf(columns)),
  write: (contact, columns) => csvLine(cellsOf(contact, columns).map(escapeExactly)),
}

export function headersOf(columns: CustomColumn[]): string[] {
  return [...OWN_COLUMNS, ...columns.map(({ key, isJson }) => (isJson ? key + JSON_MARK : key)), 'custom_fields']
}

export function cellsOf(contact: Contact, columns: CustomColumn[]): (string | null)[] {
  const left = new Map(Object.entries(contact.custom_fields))
  const custom = columns.map((column) => {
    if (column.key === OTHER_EMAILS) return addressesCell(contact.other_emails)
    const cell = customCell(column, left.get(column.key))
    if (cell !== null) left.delete(column.key)
    return cell
  })
  return [
    contact.id,
    contact.email || null,
    contact.first_name,
    contact.last_name,
    contact.phone,
    contact.company,
    contact.notes,
    String(contact.is_unsubscribed),
    tagsCell(contact),
    contact.stage,
    contact.created_at,
    contact.updated_at,
    ...custom,
    left.size > 0 ? JSON.stringify(Object.fromEntries(left)) : null,
  ]
}

/** Null where the column cannot hold the value, as when it changed type during the export. */
function customCell({ isJson }: CustomColumn, value: unknown): string | null {
  if (value === undefined) return null
  if (isJson) return JSON.stringify(value)
  return typeof value === 'string' && value.isWellFormed() && !value.includes('\0') ? value : null
}

/** A quoted address can hold a comma. */
export function addressesCell(addresses: string[]): string | null {
  return addresses.every((address) => /^[\w.+-]+@[\w.-]+$/.test(address))
    ? addresses.join(', ') || null
    : JSON.stringify(addresses)
}

export function tagsCell({ tags }: Contact): string | null {
  return tags.map(({ name }) => (/[",]|^\[/.test(name) ? quote(name) : name)).join(',') || null
}
