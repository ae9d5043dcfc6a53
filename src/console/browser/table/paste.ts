// Rows from a spreadsheet become contacts, by their email. Values without addresses go into the cells from the focus on.
import { undefuse } from '../../../platform/files/spreadsheet'
import { count } from '../../words'
import { ask } from './ask'
import type { Column } from './columns'
import { OWN_TYPE } from './copy'
import type { Entry } from './edits'
import type { ContactGrid } from './grid'
import { pasteRows } from './paste-rows'
import { cellsIn, isAddress, peopleIn } from './pasted-text'
import type { Table } from './table'

// More cells than this are asked about first, as each is saved by itself.
const MOST_UNASKED = 50

type Cell = { text: string; exact?: unknown; type?: Column['type'] }

export function paste(data: DataTransfer, grid: ContactGrid, table: Table): void {
  const [column] = grid.host.contains(document.activeElement) ? grid.range.cells.columns : []
  const [own, text] = [data.getData(OWN_TYPE), data.getData('text/plain')]
  // One line that is pasted into a cell is that cell's value, with its commas.
  const isForCell = column && column.id !== 'email' && !text.trim().includes('\n')
  const rows = (isForCell ? undefined : peopleIn(text)) ?? cellsIn(text).map((row) => row.map(undefuse))
  const hasAddresses = rows.some((row) => row.some(isAddress))
  const isOneValue = rows.flat().length === 1 && (column?.id !== 'email' || grid.range.cells.contacts[0]?.id === '')
  const isForOtherAddresses =
    column && column.id !== 'email' && (column.type === 'email' || column.id === 'other_emails')
  if (column && (own || isOneValue || !hasAddresses || (isForOtherAddresses && rows.every((row) => row.length === 1))))
    fillCells(grid, table, own ? JSON.parse(own) : rows.map((row) => row.map((each) => ({ text: each }))))
  else if (rows.length > 0)
    pasteRows(
      table,
      grid.shownColumns,
      rows.filter((row) => row.join('').trim()),
    )
}

/** One value fills the whole block. More go from its first cell on. */
export function fillCells(grid: ContactGrid, table: Table, rows: Cell[][]): void {
  const {
    top,
    contacts: marked,
    columns: [first],
    columns: across,
  } = grid.range.cells
  if (!first) return
  const [only] = rows.flat().length === 1 ? rows.flat() : []
  // A paste stays within its group.
  const { rows: shown } = table.listing
  const end = shown.findIndex(({ contact }, place) => place >= top && !contact)
  const below = shown.slice(top, end < 0 ? undefined : end).flatMap(({ contact }) => contact ?? [])
  const [contacts, columns] = only
    ? [marked, across]
    : [below, grid.shownColumns.slice(grid.shownColumns.indexOf(first))]
  const entries = contacts.flatMap((contact, down) =>
    columns.flatMap((column, right): Entry | [] => {
      const cell = only ?? rows[down]?.[right]
      if (!cell || !column.update || column.isFor?.(contact) === false) return []
      return { contact, column, typed: cell.type === column.type ? (cell.exact ?? cell.text) : cell.text }
    }),
  )
  const leftOut = only ? 0 : rows.flat().length - entries.length
  if (entries.length <= MOST_UNASKED && leftOut === 0) {
    table.enter(entries)
    return
  }
  const warning =
    leftOut > 0
      ? ` There is no place for ${count(leftOut)} more: they are beyond the rows that show, or cannot be edited.`
      : ''
  const act = async (): Promise<string> => {
    table.enter(entries)
    return ''
  }
  ask({
    kind: 'paste',
    text: `Overwrite ${count(entries.length, 'cell')}, from ${first.label} of this row on?${warning}`,
    button: 'Overwrite',
    act,
  })
}
