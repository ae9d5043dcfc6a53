// How Tagbook's workbooks hold text that is too long for a cell: the rest goes into cells after the row's last column.

export const WORKBOOK_TYPE = 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet'

export const EXCEL_CELL_LENGTH = 32_767

const MARK = /^\(column (\d+) continued\) /
const LONGEST_MARK = 30
// A character of two code units is never cut in two, so a full cell can be one short.
const FULL = EXCEL_CELL_LENGTH - 1

export function spillLongCells(cells: string[]): string[] {
  const more: string[] = []
  const first = cells.map((cell, column) => {
    if (cell.length <= EXCEL_CELL_LENGTH) return cell
    const kept = startOf(cell, EXCEL_CELL_LENGTH)
    for (let done = kept.length; done < cell.length; ) {
      const piece = startOf(cell.slice(done), EXCEL_CELL_LENGTH - LONGEST_MARK)
      more.push(`(column ${column + 1} continued) ${piece}`)
      done += piece.length
    }
    return kept
  })
  return more.length > 0 ? [...first, ...more] : first
}

function startOf(text: string, length: number): string {
  return text.slice(0, (text.codePointAt(length - 1) ?? 0) > 0xffff ? length - 1 : length)
}

export function joinLongCells(cells: string[]): string[] {
  if (!MARK.test(cells.at(-1) ?? '')) return cells
  const continued = (cell: string): number => Number(MARK.exec(cell)?.[1]) - 1
  const width = cells.findLastIndex((cell) => (cells[continued(cell)]?.length ?? 0) < FULL) + 1
  const joined = cells.slice(0, width)
  for (const cell of cells.slice(width)) joined[continued(cell)] += cell.replace(MARK, '')
  return Array.from(joined, (cell) => cell ?? '')
}
