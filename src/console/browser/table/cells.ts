// The columns as the grid wants them: how their cells look, and what edits them.
import type { ColDef, ICellRendererComp, ICellRendererParams, IHeaderComp } from 'ag-grid-community'
import type { Contact } from '#types/crm/contacts/schemas'
import { choiceChip, tagChip } from '../chips'
import { element } from '../dom'
import { type Column, inWords, isList } from './columns'
import { ChoicesEditor, DateEditor, NameEditor, SelectEditor } from './editors'
import { fittedChips } from './fitted-chips'
import type { Row } from './listing'
import { personLink, tickBox } from './row-parts'
import type { Table } from './table'

export const TICK = 'tick'
export const CELL_PADDING = 10

const WIDTHS: Partial<Record<Column['type'], number>> = {
  name: 200,
  email: 240,
  tags: 230,
  notes: 260,
  multi_select: 200,
  text: 160,
  boolean: 125,
  number: 100,
  time: 115,
  date: 125,
}

export const usualWidth = ({ type }: Column): number => WIDTHS[type] ?? 130

/** The grid's arrow keys go from cell to cell, so nothing within one is a stop for Tab. */
export const untabbed = (part: HTMLElement): HTMLElement => Object.assign(part, { tabIndex: -1 })

export function tickDefinition({ selection, listing }: Table): ColDef<Row> {
  class SelectAll implements IHeaderComp {
    private readonly box = untabbed(element('input', { type: 'checkbox', ariaLabel: 'Select all' }))
    init(): void {
      const show = (): unknown =>
        Object.assign(this.box, {
          checked: selection.size > 0,
          indeterminate: selection.size > 0 && selection.size !== listing.total,
        })
      this.box.onclick = () => selection.reset(selection.size === 0)
      selection.addEventListener('change', show)
      show()
    }
    getGui = (): HTMLElement =>
      element('span', { className: 'tick' }, this.box, element('span', { className: 'unseen' }, 'Select'))
    refresh = (): boolean => true
  }
  /** It is not drawn anew when it changes, which would take the focus from it. */
  class Tick implements ICellRendererComp {
    private box: HTMLElement = element('span')
    init({ data }: ICellRendererParams<Row>): void {
      if (data?.contact?.id) this.box = untabbed(tickBox(data.contact, selection))
    }
    getGui(): HTMLElement {
      return this.box
    }
    refresh({ value }: ICellRendererParams<Row>): boolean {
      Object.assign(this.box, { checked: value })
      return true
    }
  }
  return {
    colId: TICK,
    headerComponent: SelectAll,
    width: 38,
    minWidth: 38,
    pinned: true,
    lockPosition: 'left',
    sortable: false,
    resizable: false,
    valueGetter: ({ data }) => data?.contact && selection.has(data.contact.id),
    cellRenderer: Tick,
    suppressHeaderKeyboardEvent: ({ event }) => {
      if (event.type !== 'keydown' || (event.key !== ' ' && event.key !== 'Enter')) return false
      event.preventDefault()
      selection.reset(selection.size === 0)
      return true
    },
  }
}

export function definitionOf(column: Column, { setup, edits }: Table): ColDef<Row> {
  const { id, type } = column
  const isFor = (contact: Contact | undefined): boolean => Boolean(contact && (column.isFor?.(contact) ?? true))
  const valueIn = (contact: Contact): unknown => {
    const value = edits.shown(contact, column)
    const { email, phone, is_unsubscribed } = contact
    // The cell is drawn again when its value changes, so a name's has all that it shows.
    if (type === 'name') return { email, phone, is_unsubscribed, ...Object(value) }
    return isList(column) ? [value ?? []].flat() : inWords(column, value)
  }
  return {
    colId: id,
    headerName: column.label,
    initialWidth: usualWidth(column),
    minWidth: 60,
    maxWidth: 1200,
    lockPinned: true,
    sortable: type !== 'tags' && id !== 'other_emails',
    // The server sorts.
    comparator: () => 0,
    editable: ({ data }) => setup.canWrite && Boolean(column.update) && isFor(data?.contact),
    valueGetter: ({ data }) => data?.contact && valueIn(data.contact),
    valueFormatter: ({ value }) => inWords(column, value),
    equals: (a, b) => JSON.stringify(a) === JSON.stringify(b),
    cellRenderer: rendererOf(column),
    cellClass: type === 'number' ? 'number' : undefined,
    cellClassRules: {
      refused: ({ data }) => Boolean(data?.contact && edits.isRefused(data.contact, column)),
      'not-for-them': ({ data }) => !isFor(data?.contact),
    },
    ...editorOf(column),
    ...(type === 'name' && { pinned: true, lockPosition: 'left' }),
  }
}

function rendererOf({
  type,
  options,
}: Column): ((params: ICellRendererParams<Row>) => HTMLElement | string) | undefined {
  if (type === 'name')
    return ({ data, value }) => (data?.contact ? untabbed(personLink({ ...data.contact, ...value })) : '')
  if (type !== 'tags' && !options?.length) return undefined
  return ({ data, value, column }) => {
    const chipOf = (name: string): HTMLElement =>
      type === 'tags'
        ? tagChip(data?.contact?.tags.find((tag) => tag.name === name) ?? { name, color: null, emoji: null })
        : choiceChip(name, options)
    return fittedChips([value || []].flat().map(String).map(chipOf), (column?.getActualWidth() ?? 0) - 2 * CELL_PADDING)
  }
}

function editorOf(column: Column): ColDef<Row> {
  const { id, type, options = [] } = column
  if (type === 'name')
    return {
      cellEditor: NameEditor,
      cellEditorPopup: true,
      // Enter opens the contact, and Tab goes from the first name to the last.
      suppressKeyboardEvent: ({ editing, event, data }) =>
        editing
          ? event.key === 'Tab' && Object(event.target).name === (event.shiftKey ? 'last_name' : 'first_name')
          : event.key === 'Enter' && data?.contact?.id !== '',
    }
  if (isList(column))
    return {
      cellEditor: ChoicesEditor,
      cellEditorParams: { options: column.options },
      cellEditorPopup: true,
      suppressKeyboardEvent: ({ editing, event }) => editing && event.key === 'Tab',
    }
  if (type === 'select' || type === 'boolean')
    return {
      cellEditor: SelectEditor,
      cellEditorParams: { options: id === 'stage' ? options : ['', ...(type === 'select' ? options : ['Yes', 'No'])] },
    }
  if (type === 'notes')
    return { cellEditor: 'agLargeTextCellEditor', cellEditorParams: { maxLength: 20_000 }, cellEditorPopup: true }
  return { cellEditor: type === 'date' ? DateEditor : 'agTextCellEditor' }
}
