import type { Download } from '../platform/files/schemas'
import { BOM, csvLine, defuse } from '../platform/files/spreadsheet'
import type { Dates } from './period'

export type Cell = string | number | boolean | null

/** A report as one table. `name` is that of the file, without its ending. */
export type Sheet = { name: string; columns: string[]; rows: Cell[][] }

export function nameFor(report: string, { from, to }: Dates): string {
  return `${report}-${from}-to-${to}`
}

export function csvOf({ name, columns, rows }: Sheet): Download {
  const cellOf = (cell: Cell): string => (typeof cell === 'string' ? defuse(cell) : String(cell ?? ''))
  const text = BOM + [columns, ...rows].map((cells) => csvLine(cells.map(cellOf))).join('')
  return { filename: `${name}.csv`, type: 'text/csv', chunks: [new TextEncoder().encode(text)] }
}
