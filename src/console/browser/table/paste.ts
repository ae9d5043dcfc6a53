// Rows from a spreadsheet become contacts, by their email. Values without addresses go into the cells from the focus on.

import { knownHeader, plainHeader } from '../../../transfer/mapping/headers'
import { count } from '../../words'
import { call } from '../api'
import { announce, ask } from './ask'
import { type Column, fromWords, inWords } from './columns'
import type { ContactGrid } from './grid'
import { addressColumn, cellsIn, isAddress, peopleIn } from './pasted-text'

const ROWS_PER_CALL = 1000

// A cell's own value, for pasting within the table: a list would not survive as text.
const OWN_TYPE = 'application/x-tagbook-cell'

type Upserted = { created: number; updated: number; errors: { index: number; message: string }[] }

type Focus = { row: number; column: Column }

export function setUpPaste(grid: ContactGrid): void {
  const isTyping = ({ target }: Event): boolean =>
    target instanceof Element && target.closest('input:not([type=checkbox]), textarea, dialog') !== null
  const focusOf = (): Focus | undefined => {
    const cell = grid.host.contains(document.activeElement) ? grid.api.getFocusedCell() : null
    const column = grid.columns.find(({ id }) => id === cell?.column.getColId())
    return cell && column ? { row: cell.rowIndex, column } : undefined
  }
  addEventListener('copy', (event) => {
    const focus = focusOf()
    const contact = focus && grid.api.getDisplayedRowAtIndex(focus.row)?.data
    if (isTyping(event) || !contact) return
    const value = focus.column.read(contact)
    event.preventDefault()
    event.clipboardData?.setData('text/plain', inWords(focus.column, value))
    event.clipboardData?.setData(
      OWN_TYPE,
      JSON.stringify([[Array.isArray(value) ? value : inWords(focus.column, value)]]),
    )
  })
  addEventListener('paste', (event) => {
    if (isTyping(event)) return
    const [focus, own] = [focusOf(), event.clipboardData?.getData(OWN_TYPE)]
    const text = event.clipboardData?.getData('text/plain') ?? ''
    // One line that is pasted into a cell is that cell's value, with its commas.
    const isForCell = focus && focus.column.id !== 'email' && !text.trim().includes('\n')
    const rows = (isForCell ? undefined : peopleIn(text)) ?? cellsIn(text)
    const hasAddresses = rows.some((row) => row.some(isAddress))
    const isOneValue = rows.flat().length === 1 && focus?.column.id !== 'email'
    if (focus && (own || isOneValue || !hasAddresses)) fillCells(grid, focus, own ? JSON.parse(own) : rows)
    else if (rows.length > 0)
      pasteRows(
        grid,
        rows.filter((row) => row.join('').trim()),
      )
  })
}

async function fillCells(grid: ContactGrid, focus: Focus, rows: unknown[][]): Promise<void> {
  const columns = grid.shownColumns.slice(grid.shownColumns.indexOf(focus.column))
  const cells = rows.flatMap((values, down) => {
    const node = grid.api.getDisplayedRowAtIndex(focus.row + down)
    return values.flatMap((value, across) =>
      node?.data && columns[across]?.update ? { node, id: columns[across].id, value } : [],
    )
  })
  const act = async (): Promise<string> => {
    let done = 0
    for (const { node, id, value } of cells) {
      if (!(await grid.edit(node, id, value))) break
      done++
    }
    return `Pasted ${done} of ${count(rows.flat().length, 'cell')}.`
  }
  if (cells.length < 2) return void act()
  const text = `Overwrite ${count(cells.length, 'cell')}, from ${focus.column.label} of this row on?`
  announce((await ask({ kind: 'paste', text, button: 'Paste', act })) ?? '')
}

async function pasteRows(grid: ContactGrid, pasted: string[][]): Promise<void> {
  const isNamed =
    (heading: string) =>
    (column: Column): boolean =>
      [column.label, column.id.replace('custom_fields.', '')].map(plainHeader).includes(plainHeader(heading)) ||
      column.id === knownHeader(heading)?.field
  const named = (pasted[0] ?? []).map((heading) => grid.columns.filter(({ update }) => update).find(isNamed(heading)))
  const hasHeadings = named.some((column) => column?.id === 'email')
  const [columns, rows] = hasHeadings ? [named, pasted.slice(1)] : [withoutHeadings(grid, pasted), pasted]
  const width = rows.reduce((most, row) => Math.max(most, row.findLastIndex((cell) => cell.trim()) + 1), 0)
  const places = Array.from({ length: width }, (_, i) => columns[i]?.label ?? 'left out')
  const problems: string[] = []
  const act = async (): Promise<string> => {
    let [created, updated] = [0, 0]
    problems.length = 0
    for (let start = 0; start < rows.length; start += ROWS_PER_CALL) {
      const contacts = rows.slice(start, start + ROWS_PER_CALL).map((row) => contactOf(columns, row))
      const answer = await call<Upserted>('POST', '/contacts/bulk', { contacts })
      ;[created, updated] = [created + answer.created, updated + answer.updated]
      problems.push(
        ...answer.errors.map(({ index, message }) => `Row ${start + index + 1 + Number(hasHeadings)}: ${message}.`),
      )
    }
    return `Added ${count(created)} and updated ${count(updated)}.`
  }
  const text = `Add or update ${count(rows.length, 'contact')}, by their email? The columns are: ${places.join(', ')}. For other columns, paste their headings too.`
  const done = await ask({ kind: 'paste', text, button: 'Paste', act })
  if (!done) return
  grid.load()
  announce(done)
  if (problems.length > 0) grid.report(`${count(problems.length, 'row')} failed. ${problems.slice(0, 5).join(' ')}`)
}

/** The addresses go to Email wherever they are, and the other cells fill the table's columns in order. */
function withoutHeadings({ shownColumns }: ContactGrid, rows: string[][]): (Column | undefined)[] {
  const [email, others] = [
    shownColumns.find(({ id }) => id === 'email'),
    shownColumns.filter(({ id, update }) => update && id !== 'email'),
  ]
  const place = addressColumn(rows)
  return [...Array.from({ length: place }, (_, i) => others[i]), email, ...others.slice(place)]
}

/** An empty cell changes nothing. */
function contactOf(columns: (Column | undefined)[], row: string[]): object {
  const updates = columns.flatMap((column, i) =>
    column && row[i]?.trim() ? (column.update?.(fromWords(column, row[i])) ?? []) : [],
  )
  const custom_fields = Object.assign({}, ...updates.map((update) => Object(update).custom_fields))
  return Object.assign({}, ...updates, { custom_fields })
}
