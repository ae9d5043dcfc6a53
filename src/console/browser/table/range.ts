// A block of cells, from where Shift or a drag began to the cell that has the focus. AG Grid's own is not in its Community licence.
import type { GridApi } from 'ag-grid-community'
import type { Contact } from '#types/crm/contacts/schemas'
import type { Column } from './columns'
import type { Row } from './listing'

type Place = { row: number; column: number }

export class Range {
  private anchor: Place | undefined
  private end: Place | undefined
  private isExtending = false
  private isDragging = false

  constructor(
    host: HTMLElement,
    private readonly grid: () => { api: GridApi<Row>; shownColumns: Column[] },
  ) {
    const onKey = ({ shiftKey, key }: KeyboardEvent): void => {
      this.follow()
      this.isExtending = shiftKey && key !== 'Tab' && key !== 'Enter'
    }
    const onPress = ({ shiftKey, target }: MouseEvent): void => {
      if (!shiftKey && target instanceof Element && target.closest('.ag-cell')) this.collapse()
      this.isExtending = shiftKey
      this.isDragging =
        target instanceof Element && target.closest('.ag-cell:not(.ag-cell-inline-editing, [col-id=tick])') !== null
    }
    host.addEventListener('keydown', onKey, { capture: true })
    host.addEventListener('pointerdown', onPress, { capture: true })
    addEventListener('pointerup', () => Object.assign(this, { isDragging: false }))
  }

  get isBlock(): boolean {
    return JSON.stringify(this.anchor) !== JSON.stringify(this.end)
  }

  /** The block, or else the cell that has the focus. Without a size, it is empty. */
  get cells(): { top: number; contacts: Contact[]; columns: Column[] } {
    this.follow()
    const [{ anchor, end }, { api, shownColumns }] = [this, this.grid()]
    if (!anchor || !end) return { top: 0, contacts: [], columns: [] }
    const top = Math.min(anchor.row, end.row)
    const rows = Array.from({ length: Math.abs(anchor.row - end.row) + 1 }, (_, down) =>
      api.getDisplayedRowAtIndex(top + down),
    )
    return {
      top,
      contacts: rows.flatMap((node) => node?.data?.contact ?? []),
      columns: shownColumns.slice(Math.min(anchor.column, end.column), Math.max(anchor.column, end.column) + 1),
    }
  }

  has(row: number, columnId: string): boolean {
    const { anchor, end } = this
    const between = (at: number, a: number, b: number): boolean => Math.min(a, b) <= at && at <= Math.max(a, b)
    return Boolean(
      anchor &&
        end &&
        this.isBlock &&
        between(row, anchor.row, end.row) &&
        between(this.placeOf(columnId), anchor.column, end.column),
    )
  }

  /** Catches up with the focus. The grid tells of a move only later, by when the next key may have come. */
  follow(): void {
    const cell = this.grid().api.getFocusedCell()
    const [wasBlock, column] = [this.isBlock, this.placeOf(cell?.column.getColId())]
    const end = cell && column >= 0 ? { row: cell.rowIndex, column } : undefined
    if (JSON.stringify(end) === JSON.stringify(this.end)) return
    this.end = end
    if (!this.isExtending || !this.anchor || !this.end) this.anchor = this.end
    if (wasBlock || this.isBlock) this.grid().api.refreshCells()
  }

  /** A block is kept by its places, so it must end when other contacts come into them. */
  collapse(): void {
    const wasBlock = this.isBlock
    this.isExtending = false
    this.anchor = this.end
    if (wasBlock) this.grid().api.refreshCells()
  }

  onHover(row: number | null, columnId: string): void {
    if (!this.isDragging || row === null || this.placeOf(columnId) < 0) return
    this.isExtending = true
    this.grid().api.setFocusedCell(row, columnId)
  }

  private placeOf(columnId: string | undefined): number {
    return this.grid().shownColumns.findIndex(({ id }) => id === columnId)
  }
}
