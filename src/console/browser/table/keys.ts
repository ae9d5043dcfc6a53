// A spreadsheet's keys: copy, paste, Delete, undo, and a new row.
import { find } from '../dom'
import { TICK } from './cells'
import { copy } from './copy'
import type { ContactGrid } from './grid'
import { fillCells, paste } from './paste'
import type { Table } from './table'
import { goBack } from './undo'

/** Whether the event is none of the table's business. */
const isElsewhere = ({ target }: Event): boolean =>
  [target, document.activeElement].some(
    (each) =>
      each instanceof Element &&
      each.closest('input:not([type=checkbox]), textarea, select, dialog, aside, .popover, .ag-popup') !== null,
  )

export function setUpKeys(grid: ContactGrid, table: Table, addRow: () => void): void {
  addEventListener('copy', (event) => {
    if (isElsewhere(event) || !event.clipboardData || !grid.host.contains(document.activeElement)) return
    event.preventDefault()
    copy(event.clipboardData, grid, table)
  })
  if (!table.setup.canWrite) return
  addEventListener(
    'paste',
    (event) => !isElsewhere(event) && event.clipboardData && paste(event.clipboardData, grid, table),
  )

  const actionFor = (event: KeyboardEvent): (() => void) | undefined => {
    const { shiftKey, target } = event
    const [key, isCommand] = [event.key.toLowerCase(), event.ctrlKey || event.metaKey]
    if (isCommand && (key === 'z' || key === 'y')) return () => goBack(key === 'y' || shiftKey ? 'redo' : 'undo')
    if (!(target instanceof Element && target.closest('.ag-cell'))) return undefined
    if (isCommand && key === 'a') return () => table.selection.reset(true)
    if (key === 'enter' && shiftKey) return addRow
    if ((key === 'delete' || key === 'backspace') && grid.range.isBlock)
      return () => fillCells(grid, table, [[{ text: '' }]])
    const isAfterTick = grid.isJustTicked || grid.api.getFocusedCell()?.column.getColId() === TICK
    const toActions = (): void => find('#bulk button').focus()
    return key === 'tab' && !shiftKey && isAfterTick && table.selection.size > 0 ? toActions : undefined
  }
  const onKey = (event: KeyboardEvent): void => {
    const action = isElsewhere(event) ? undefined : actionFor(event)
    if (!action) return
    event.preventDefault()
    event.stopPropagation()
    action()
  }
  addEventListener('keydown', onKey, { capture: true })
}
