// The listing, drawn by AG Grid. Only modules of its Community edition are used.
import {
  type CellKeyDownEvent,
  CellStyleModule,
  ClientSideRowModelModule,
  type ColDef,
  ColumnApiModule,
  CustomEditorModule,
  createGrid,
  type FullWidthCellKeyDownEvent,
  type GridApi,
  type GridOptions,
  type ICellRendererParams,
  LargeTextEditorModule,
  RenderApiModule,
  RowApiModule,
  ScrollApiModule,
  TextEditorModule,
  themeQuartz,
} from 'ag-grid-community'
import { element, find } from '../dom'
import { CELL_PADDING, definitionOf, TICK, tickDefinition, untabbed } from './cells'
import type { Column } from './columns'
import { PAGE_SIZE, type Row } from './listing'
import { Range } from './range'
import { groupButton } from './row-parts'
import type { Table } from './table'

const [ROW_HEIGHT, FURTHEST_RETURN] = [36, 2000]

const MODULES = [
  CellStyleModule,
  ClientSideRowModelModule,
  ColumnApiModule,
  CustomEditorModule,
  LargeTextEditorModule,
  RenderApiModule,
  RowApiModule,
  ScrollApiModule,
  TextEditorModule,
]

const THEME = themeQuartz.withParams({
  accentColor: 'var(--accent)',
  backgroundColor: 'var(--paper)',
  foregroundColor: 'var(--ink)',
  borderColor: 'var(--line)',
  headerBackgroundColor: 'var(--paper)',
  headerTextColor: 'var(--quiet)',
  headerFontSize: 13,
  browserColorScheme: 'inherit',
  fontFamily: 'inherit',
  columnBorder: true,
  rowHeight: ROW_HEIGHT,
  headerHeight: ROW_HEIGHT,
  cellHorizontalPadding: CELL_PADDING,
})

const FIXED: GridOptions<Row> = {
  theme: THEME,
  animateRows: false,
  // Rows out of sight are drawn with the others, and delay a filter's answer.
  rowBuffer: 2,
  suppressMultiSort: true,
  suppressScrollOnNewData: true,
  suppressDragLeaveHidesColumns: true,
  suppressOverlays: ['noRows', 'noMatchingRows', 'loading'],
  readOnlyEdit: true,
  stopEditingWhenCellsLoseFocus: true,
  enterNavigatesVerticallyAfterEdit: true,
  getRowId: ({ data }) => data.key,
  isFullWidthRow: ({ rowNode }) => rowNode.data?.kind !== 'contact',
  // Tab leaves the table at the end of a row. It would otherwise go through a million of them.
  tabToNextCell: ({ editing, previousCellPosition: from, nextCellPosition: to }) =>
    to && (editing || to.rowIndex === from.rowIndex) ? to : false,
}

/** Tells of `arrange` when the user has sorted, moved or resized a column. */
export class ContactGrid extends EventTarget {
  readonly api: GridApi<Row>
  readonly range: Range
  /** Whether the focus has stayed in its cell since a row was ticked. */
  isJustTicked = false
  private openId: string | undefined

  constructor(
    readonly host: HTMLElement,
    private readonly table: Table,
  ) {
    super()
    const { listing, selection, edits } = table
    this.range = new Range(host, () => this)
    this.api = createGrid<Row>(host, { ...FIXED, ...this.looks(), ...this.handlers() }, { modules: MODULES })
    let returnTo = Math.min(Number(history.state?.row) || 0, FURTHEST_RETURN)
    listing.addEventListener('change', () => {
      const before = this.api.getGridOption('rowData') ?? []
      if (listing.rows === before) return
      if (before.some(({ key }, place) => key !== listing.rows[place]?.key)) this.range.collapse()
      this.api.setGridOption('rowData', listing.rows)
    })
    listing.addEventListener('start', async () => {
      const row = returnTo
      returnTo = 0
      for (let pages = row / PAGE_SIZE; pages > 0; pages--) await listing.more()
      if (listing.rows.length > 0) this.api.ensureIndexVisible(Math.min(row, listing.rows.length - 1), 'top')
    })
    for (const source of [selection, edits]) source.addEventListener('change', () => this.api.refreshCells())
  }

  get shownColumns(): Column[] {
    return this.api
      .getAllDisplayedColumns()
      .flatMap((shown) => this.table.columns.find(({ id }) => id === shown.getColId()) ?? [])
  }

  /** Back to the cell that had the focus, or else to the search. */
  focus(): void {
    const cell = this.api.getFocusedCell()
    if (cell && cell.rowIndex < this.table.listing.rows.length) this.api.setFocusedCell(cell.rowIndex, cell.column)
    else find('#search').focus()
  }

  /** Marks the row of the contact that is open. When none is any more, its row takes the focus. */
  markOpen(id: string | undefined): void {
    const row = this.table.listing.rows.findIndex(({ contact }) => contact && contact.id === (id ?? this.openId))
    this.openId = id
    this.api.refreshCells()
    if (row >= 0) this.api.ensureIndexVisible(row)
    if (row >= 0 && !id) this.api.setFocusedCell(row, 'name')
  }

  edit(rowIndex: number, colKey: string): void {
    this.range.collapse()
    this.api.ensureIndexVisible(rowIndex)
    this.api.ensureColumnVisible(colKey)
    this.api.setFocusedCell(rowIndex, colKey)
    this.api.startEditingCell({ rowIndex, colKey })
  }

  private looks(): GridOptions<Row> {
    const { table } = this
    const marked = (definition: ColDef<Row>): ColDef<Row> => ({
      ...definition,
      cellDataType: false,
      cellClassRules: {
        ...definition.cellClassRules,
        ticked: ({ data }) => Boolean(data?.contact?.id && table.selection.has(data.contact.id)),
        'is-open': ({ data }) => Boolean(this.openId) && data?.contact?.id === this.openId,
        'in-range': ({ rowIndex, column }) => this.range.has(rowIndex, column.getColId()),
      },
    })
    return {
      styleNonce: find<HTMLScriptElement>('script[nonce]').nonce,
      columnDefs: [tickDefinition(table), ...table.columns.map((column) => definitionOf(column, table))].map(marked),
      fullWidthCellRenderer: ({ data }: ICellRendererParams<Row>) =>
        data
          ? element(
              'div',
              { className: `group-row is-${data.kind}`, role: 'gridcell' },
              untabbed(groupButton(data, table.listing)),
            )
          : '',
    }
  }

  private handlers(): GridOptions<Row> {
    const { table, range, host } = this
    const arranged = (): boolean => this.dispatchEvent(new Event('arrange'))
    return {
      onSortChanged: ({ source }) => source !== 'api' && arranged(),
      onColumnMoved: ({ source, finished }) => source !== 'api' && finished && arranged(),
      onColumnResized: ({ source, finished, columns, api }) => {
        if (!finished) return
        api.refreshCells({ columns: columns ?? [], force: true })
        if (source !== 'api') arranged()
      },
      onViewportChanged: ({ lastRow }) =>
        host.offsetHeight > 0 && lastRow > table.listing.rows.length - PAGE_SIZE / 2 && table.listing.more(),
      onBodyScrollEnd: ({ top }) => history.replaceState({ ...history.state, row: Math.round(top / ROW_HEIGHT) }, ''),
      onCellFocused: () => {
        this.isJustTicked = false
        range.follow()
      },
      onCellMouseOver: ({ rowIndex, column }) => range.onHover(rowIndex, column.getColId()),
      // The grid gives an editor's dialog no name.
      onCellEditingStarted: ({ colDef }) =>
        host.querySelector('.ag-popup-editor')?.setAttribute('aria-label', colDef.headerName ?? ''),
      onCellEditRequest: ({ data, column: edited, newValue: typed }) => {
        const column = table.columns.find(({ id }) => id === edited.getColId())
        if (column && data.contact) table.enter([{ contact: data.contact, column, typed }])
      },
      onCellKeyDown: (cell) => this.onKey(cell),
    }
  }

  private onKey({ event, data, ...cell }: CellKeyDownEvent<Row> | FullWidthCellKeyDownEvent<Row>): void {
    if (
      !(event instanceof KeyboardEvent) ||
      !data ||
      Object(event.target).matches?.('input:not([type=checkbox]), select, textarea, .ag-popup *')
    )
      return
    const { listing, selection, open } = this.table
    const columnId = 'column' in cell ? cell.column.getColId() : undefined
    if (event.key !== 'Enter' && event.key !== ' ') return
    if (!data.contact) listing.activate(data)
    else if (!data.contact.id) return
    else if (event.key === ' ' || columnId === TICK) {
      selection.toggle(data.contact.id, event.shiftKey)
      this.isJustTicked = true
    } else if (columnId === 'name' && !event.shiftKey) open(data.contact.id)
  }
}
