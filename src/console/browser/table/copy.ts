// Copies a cell, a block or the ticked rows, as text that a spreadsheet takes.
import type { Contact } from '#types/crm/contacts/schemas'
import { defuse, quote } from '../../../platform/files/spreadsheet'
import { count } from '../../words'
import { inWords, isList, NAME } from './columns'
import type { ContactGrid } from './grid'
import { announce } from './messages'
import type { Table } from './table'

/** The cells' own values, for pasting within the table: a list or a name would not survive as text. */
export const OWN_TYPE = 'application/x-tagbook-cells'

// A number or a phone can start like a formula, and runs nothing.
const FIGURES = /^[+-]?[\d\s().-]+$/

function asCell(text: string): string {
  const safe = FIGURES.test(text) ? text : defuse(text)
  return /[\t\r\n]|^"/.test(safe) ? quote(safe) : safe
}

export function copy(data: DataTransfer, grid: ContactGrid, { listing, selection, edits, columns: all }: Table): void {
  const isRows = selection.size > 0 && !grid.range.isBlock
  const ticked = (): Contact[] => [
    ...new Set(listing.rows.flatMap(({ contact }) => (contact?.id && selection.has(contact.id) ? contact : []))),
  ]
  // As one cell, “Maria de la Cruz” would not say where the last name begins.
  const names = all.filter(({ id }) => id === 'first_name' || id === 'last_name')
  const apart = [...new Set(grid.shownColumns.flatMap((column) => (column === NAME ? names : column)))]
  const { contacts, columns } = isRows ? { contacts: ticked(), columns: apart } : grid.range.cells
  const cells = contacts.map((contact) => columns.map((column) => ({ column, value: edits.shown(contact, column) })))
  const words = cells.map((row) => row.map(({ column, value }) => inWords(column, value)))
  const lines = [...(isRows ? [columns.map(({ label }) => label)] : []), ...words]
  data.setData('text/plain', lines.map((line) => line.map(asCell).join('\t')).join('\n'))
  if (isRows) {
    const rest = selection.size > contacts.length ? ` that are loaded. Export gives all ${count(selection.size)}` : ''
    announce(`Copied ${count(contacts.length, 'row')}${rest}.`)
    return
  }
  const own = cells.map((row) =>
    row.map(({ column, value }) => ({
      text: inWords(column, value),
      exact: isList(column) || column.type === 'name' ? value : undefined,
      type: column.type,
    })),
  )
  data.setData(OWN_TYPE, JSON.stringify(own))
  announce(`Copied ${count(words.flat().length, 'cell')}.`)
}
