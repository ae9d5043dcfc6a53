// The table holds a few pages around what is seen, so its cost does not grow with the workspace.

import {
  CellStyleModule,
  type ColDef,
  ColumnApiModule,
  CustomEditorModule,
  createGrid,
  type GridApi,
  type ICellRendererParams,
  type IGetRowsParams,
  InfiniteRowModelModule,
  type IRowNode,
  LargeTextEditorModule,
  RowApiModule,
  RowSelectionModule,
  ScrollApiModule,
  TextEditorModule,
  themeQuartz,
} from 'ag-grid-community'
import type { Contact } from '#types/crm/contacts/schemas'
import type { Page } from '#types/platform/pages'
import { nameOf } from '../../contact-words'
import { count } from '../../words'
import { BASE, call, messageOf, Refusal } from '../api'
import { element, find } from '../dom'
import { announce } from './ask'
import { type Column, definitionOf, fromWords, inWords } from './columns'
import { fetchContact, isConflict, saveCell, undone } from './save'
import { currentFilter, filterQuery, read, readList, write } from './view'

const [PAGE_SIZE, PAGES_HELD, ROW_BUFFER] = [100, 20, 10]
const QUOTED_LENGTH = 60
const DEFAULT_SORT = '-created_at'

const MODULES = [
  CellStyleModule,
  ColumnApiModule,
  CustomEditorModule,
  InfiniteRowModelModule,
  LargeTextEditorModule,
  RowApiModule,
  RowSelectionModule,
  ScrollApiModule,
  TextEditorModule,
]

const THEME = themeQuartz.withParams({
  accentColor: 'var(--accent)',
  backgroundColor: 'var(--paper)',
  foregroundColor: 'var(--ink)',
  borderColor: 'var(--line)',
  headerBackgroundColor: 'var(--ground)',
  browserColorScheme: 'inherit',
  fontFamily: 'inherit',
  columnBorder: true,
  rowHeight: 36,
  headerHeight: 38,
  cellHorizontalPadding: 12,
})

// On a phone, pinned columns would take a third of the width.
const pinned = matchMedia('(min-width: 50rem)').matches

const OPEN: ColDef<Contact> = {
  colId: 'open',
  headerName: 'Open',
  width: 66,
  pinned,
  sortable: false,
  resizable: false,
  cellRenderer: ({ data }: ICellRendererParams<Contact>) =>
    data
      ? element(
          'a',
          { href: `${BASE}/contacts/${data.id}`, tabIndex: -1, ariaLabel: `Open ${data.email || nameOf(data)}` },
          'Open',
        )
      : '',
}

/** Tells of `change` when the total or the selection has changed. */
export class ContactGrid extends EventTarget {
  readonly api: GridApi<Contact>
  /** Undefined while it is being counted. */
  total: number | undefined
  isAllSelected = false
  /** Whether the focus has stayed in its cell since a row was ticked. */
  isJustTicked = false
  private loading = new AbortController()
  /** Where the table was when its page was left. It scrolls there a page at a time. */
  private returnTo = Math.min(Number(history.state?.row) || 0, PAGE_SIZE * PAGES_HELD)

  constructor(
    readonly host: HTMLElement,
    readonly columns: Column[],
    canWrite: boolean,
  ) {
    super()
    const [chosen, sort] = [readList('columns'), read('sort')]
    const definitions = columns.map((column) => ({
      ...definitionOf(column, canWrite),
      hide: !(chosen.length > 0 ? chosen.includes(column.id) : column.isShown),
      initialSort: sort === column.id ? ('asc' as const) : sort === `-${column.id}` ? ('desc' as const) : undefined,
    }))
    const options = {
      theme: THEME,
      styleNonce: find<HTMLScriptElement>('script[nonce]').nonce,
      columnDefs: [OPEN, ...definitions],
      defaultColDef: { cellDataType: false, suppressMovable: true },
      rowModelType: 'infinite' as const,
      cacheBlockSize: PAGE_SIZE,
      maxBlocksInCache: PAGES_HELD,
      maxConcurrentDatasourceRequests: 1,
      rowBuffer: ROW_BUFFER,
      suppressMultiSort: true,
      suppressOverlays: ['noRows' as const, 'noMatchingRows' as const, 'loading' as const],
      readOnlyEdit: true,
      stopEditingWhenCellsLoseFocus: true,
      enterNavigatesVerticallyAfterEdit: true,
      selectionColumnDef: { pinned, width: 44, headerName: 'Select', headerClass: 'unseen-heading' },
    }
    this.api = createGrid<Contact>(
      host,
      {
        ...options,
        rowSelection: canWrite ? { mode: 'multiRow', headerCheckbox: false } : undefined,
        getRowId: ({ data }) => data.id,
        // Rows that are ticked would drop out of sight, and stay selected.
        onSortChanged: ({ api }) => api.deselectAll(),
        onBodyScrollEnd: ({ api }) =>
          history.replaceState(
            { row: api.getFirstDisplayedRowIndex() + (api.getFirstDisplayedRowIndex() && ROW_BUFFER) },
            '',
          ),
        onSelectionChanged: () => {
          this.isJustTicked = true
          this.select(false)
        },
        onCellFocused: () => {
          this.isJustTicked = false
        },
        // The grid gives an editor's dialog no name.
        onCellEditingStarted: ({ colDef }) =>
          host.querySelector('.ag-popup-editor')?.setAttribute('aria-label', colDef.headerName ?? ''),
        onCellEditRequest: ({ node, column, newValue }) => this.edit(node, column.getColId(), newValue),
        onCellKeyDown: ({ event, data, ...cell }) => {
          if (
            event instanceof KeyboardEvent &&
            event.key === 'Enter' &&
            'column' in cell &&
            cell.column.getColId() === 'open' &&
            data
          )
            location.assign(`${BASE}/contacts/${data.id}`)
        },
      },
      { modules: MODULES },
    )
  }

  get shownColumns(): Column[] {
    const ids = this.api.getAllDisplayedColumns().map((column) => column.getColId())
    return this.columns.filter(({ id }) => ids.includes(id))
  }

  /** From the top, as the URL has the view now. */
  load(): void {
    this.loading.abort()
    this.loading = new AbortController()
    const [{ signal }, filter] = [this.loading, currentFilter()]
    // The API pages by cursor. Rows are only ever added at the end, so the page before has always told it.
    const cursors = new Map<string, string>()
    const getRows = async ({
      startRow,
      sortModel: [by],
      successCallback,
      failCallback,
    }: IGetRowsParams): Promise<void> => {
      const sort = by ? (by.sort === 'desc' ? '-' : '') + by.colId : ''
      write('sort', sort)
      const cursor = cursors.get(`${sort} ${startRow}`)
      if (startRow > 0 && !cursor) return failCallback()
      try {
        const query = filterQuery(
          { sort: sort || DEFAULT_SORT, limit: String(PAGE_SIZE), total: String(!cursor), ...(cursor && { cursor }) },
          filter,
        )
        const { data, nextCursor, total } = await call<Page<Contact>>('GET', `/contacts?${query}`, undefined, signal)
        if (nextCursor) cursors.set(`${sort} ${startRow + PAGE_SIZE}`, nextCursor)
        successCallback(data, nextCursor ? undefined : startRow + data.length)
        if (total !== null) this.showTotal(total)
        const loaded = startRow + data.length
        if (this.returnTo > 0 && loaded > 0) this.api.ensureIndexVisible(Math.min(this.returnTo, loaded - 1), 'top')
        if (this.returnTo < loaded || !nextCursor) this.returnTo = 0
      } catch (error) {
        if (signal.aborted) return failCallback()
        successCallback([], startRow)
        this.report(messageOf(error))
      }
    }
    this.report('')
    this.showTotal(undefined)
    this.api.deselectAll()
    this.api.setGridOption('datasource', { getRows })
  }

  /** Back to the cell that had the focus, or else to the search, since a table that is loading has no cells. */
  focus(): void {
    const cell = this.total === undefined ? null : this.api.getFocusedCell()
    if (cell) this.api.setFocusedCell(cell.rowIndex, cell.column)
    else find('#search').focus()
  }

  select(isAll: boolean): void {
    this.isAllSelected = isAll
    this.host.classList.toggle('all-selected', isAll)
    this.dispatchEvent(new Event('change'))
  }

  report(problem: string): void {
    Object.assign(find('#problem'), { textContent: problem, hidden: !problem })
  }

  /** Says whether it is saved. A value that is refused stays in the message, so that nothing typed is lost. */
  async edit(node: IRowNode<Contact>, columnId: string, typed: unknown): Promise<boolean> {
    const [column, contact] = [this.columns.find(({ id }) => id === columnId), node.data]
    if (!column?.update || !contact) return false
    const before = column.read(contact) ?? null
    if (inWords(column, typed) === inWords(column, before)) return true
    const cell = (): Element | null =>
      this.host.querySelector(`[row-id="${contact.id}"] [col-id="${CSS.escape(columnId)}"]`)
    const quoted = (value: unknown): string => `“${inWords(column, value).slice(0, QUOTED_LENGTH)}”`
    try {
      const value = typeof typed === 'string' ? fromWords(column, typed) : (typed ?? null)
      node.updateData(await saveCell(contact, column, value))
      cell()?.classList.remove('refused')
      this.report('')
      announce(`${column.label} was ${inWords(column, before) ? quoted(before) : 'empty'}.`, () =>
        this.edit(node, columnId, undone(before, value, column.read(node.data ?? contact))),
      )
      return true
    } catch (error) {
      if (isConflict(error))
        await fetchContact(contact.id).then(
          (now) => node.updateData(now),
          () => {},
        )
      cell()?.classList.add('refused')
      const reason = (error instanceof Refusal && error.issues[0]?.message) || messageOf(error)
      this.report(
        `${column.label} of ${contact.email || nameOf(contact)} was not changed to “${inWords(column, typed)}”. ${reason}`,
      )
      return false
    }
  }

  private showTotal(total: number | undefined): void {
    this.total = total
    find('#total').ariaBusy = String(total === undefined)
    if (total !== undefined) find('#total').textContent = count(total, 'contact')
    const isFiltered = Object.keys(currentFilter()).length > 0
    this.host.dataset.empty =
      total !== 0
        ? ''
        : isFiltered
          ? 'No one fits. Take a filter away.'
          : 'There are no contacts yet. Add one, import a file, or paste rows from a spreadsheet.'
    this.select(false)
  }
}
