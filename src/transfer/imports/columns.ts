// The columns of an import. An archive's files share those that agree in header and meaning, so that one mapping
// serves them all.
import { freeName } from '../mapping/free-name'
import { plainHeader } from '../mapping/headers'
import { CUSTOM, type Suggestion } from '../mapping/targets'
import { MAX_COLUMNS } from '../read/limits'
import type { Row } from '../read/table'

/** For each header of one file, in its order, the place of its column. Null where the import has no room for it. */
export type Places = [header: string, column: number | null][]

/** `file` is a file's place in its archive. `optOut` is the column that says that its name opts everyone out. */
export type Seating = { places: Places; file?: number | undefined; optOut?: number | undefined }

/** Two columns cannot go to one custom field, so those that would are one, however their headers are spelt. */
const meaningOf = ({ header, field }: Suggestion): string =>
  field?.startsWith(CUSTOM) ? field : `${field} ${plainHeader(header)}`

/** Gives each of a file's further columns a place among `columns`, and adds to those where it must. */
export function placeColumns(columns: Suggestion[], places: Places, further: Suggestion[]): void {
  const [meanings, taken] = [columns.map(meaningOf), new Set(places.map(([, column]) => column))]
  for (const suggestion of further) {
    const meaning = meaningOf(suggestion)
    let column = meanings.findIndex((each, i) => each === meaning && !taken.has(i))
    if (column < 0 && columns.length < MAX_COLUMNS) {
      const header = freeName(suggestion.header, ' ', (name) => columns.some((each) => each.header === name))
      column = columns.push({ ...suggestion, header }) - 1
    }
    taken.add(column)
    places.push([suggestion.header, column < 0 ? null : column])
  }
}

/** Moves the cells of some rows, which stand under `headers`, to the columns of the import. */
export function seated(rows: Row[], headers: string[], { places, file, optOut }: Seating): Row[] {
  const byHeader = new Map(places)
  const columns = headers.map((header) => byHeader.get(header))
  if (file === undefined && columns.every((column, i) => column === i)) return rows
  const width = Math.max(optOut ?? -1, ...columns.map((column) => column ?? -1)) + 1
  return rows.map((row) => {
    const moved: Row = { ...row, cells: [], file }
    row.cells.forEach((cell, i) => {
      // A row that fails can have more cells than there are headers.
      const column = i < columns.length ? columns[i] : width + i - columns.length
      if (typeof column === 'number') moved.cells[column] = cell
      else if (cell !== '') moved.problem ??= `An import can have ${MAX_COLUMNS} different columns`
    })
    if (optOut !== undefined) moved.cells[optOut] = 'yes'
    return moved
  })
}
