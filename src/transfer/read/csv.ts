import { MAX_HEADER_LENGTH } from '../limits'
import { distinctNames } from '../mapping/free-name'
import { knownHeader } from '../mapping/headers'
import { isOwnFile } from '../mapping/sources'
import { holdsEmail, type Layout } from './csv-layout'
import { CsvRecords } from './csv-records'
import { MAX_COLUMNS } from './limits'
import type { Warning } from './table'
import { badFile, type Reader, type Row, type Table } from './table'

const isBlank = (cell: unknown): boolean => String(cell).trim() === ''

/** The headers that a layout gives a CSV file or a sheet, and a test for the rows that are no contact. */
export function headingOf(layout: Layout): Omit<Table, 'format' | 'delimiter'> & { isFiller: (row: Row) => boolean } {
  const { header, width } = layout
  if (header?.problem) throw badFile(`The header, in line ${header.line}, cannot be read. ${header.problem}`)
  if (width > MAX_COLUMNS) throw badFile(`The file has ${width} columns, and can have ${MAX_COLUMNS}. Delete some`)
  const headers = nameColumns(header?.cells ?? [], width)
  const textOf = (cells: unknown[]): string =>
    cells
      .slice(0, cells.findLastIndex(Boolean) + 1)
      .join()
      .toLowerCase()
  const headerText = header && textOf(header.cells)
  return {
    headers,
    hasHeader: header !== undefined,
    warnings: warningsAbout(layout, headers),
    // Files that were joined together repeat their header.
    isFiller: ({ cells }) => (cells[0] === header?.cells[0] && textOf(cells) === headerText) || cells.every(isBlank),
  }
}

export function csvReader(layout: Layout): Reader {
  const { delimiter, firstLine, width } = layout
  const { isFiller, ...heading } = headingOf(layout)

  // Two stray quotes make one valid cell of all that lies between them. Tagbook's own files have none.
  const isSwallowing = (cells: string[], lines: string[]): boolean =>
    cells.slice(width).some((cell) => !isBlank(cell)) ||
    endsInRow(cells, delimiter) ||
    areRows(
      lines.map((text) => text.split(delimiter)),
      width,
    )
  const records = new CsvRecords(delimiter, width, isOwnFile(heading.headers) ? undefined : isSwallowing)

  const check = (row: Row): Row | [] => {
    if (row.problem) return row
    if (isFiller(row)) return []
    if (row.cells.length <= width || row.cells.slice(width).every(isBlank)) return row
    const problem = `The row has ${row.cells.length} cells, for ${width} columns. Put a cell that holds ${JSON.stringify(delimiter)} in quotes`
    return { ...row, problem }
  }
  return {
    format: delimiter === '\t' ? 'tsv' : 'csv',
    delimiter,
    ...heading,
    isBetweenRows: () => records.isBetweenRecords(),
    push: (text, line) => (line < firstLine ? [] : records.push(text, line).flatMap(check)),
    end: () => records.end().flatMap(check),
  }
}

/** One line of a real note may look like a row, but then the first or the last line is too short for one. */
function areRows([first = [], ...others]: string[][], width: number): boolean {
  const last = others.pop() ?? []
  return (
    Math.min(first.length, last.length) >= width && others.some((cells) => cells.length === width && holdsEmail(cells))
  )
}

/** Whether a cell's last line is the start of a row: as many cells as lead up to it, with an address in its place. */
function endsInRow(cells: string[], delimiter: string): boolean {
  const email = cells.findIndex((cell) => holdsEmail([cell]))
  return cells.some((cell, column) => {
    const pieces = cell.includes('\n') ? cell.slice(cell.lastIndexOf('\n') + 1).split(delimiter) : []
    return pieces.length > column && holdsEmail([pieces[email]])
  })
}

function warningsAbout({ header, titleLines }: Layout, headers: string[]): Warning[] {
  const isDoubtful = header && !headers.some(knownHeader)
  return Object.entries({
    title_skipped: titleLines.length > 0 && `The text at the top was passed over: line ${titleLines.join(', ')}.`,
    no_header:
      !header && 'No header was found, so the first row counts as a contact. To name one, upload with ?header_line=1.',
    header_guessed:
      isDoubtful && `Line ${header.line} was taken for the header. If it is a contact, upload with ?header_line=0.`,
  }).flatMap(([code, message]) => (message ? { code, message } : []))
}

/** A mapping goes by header, so each column gets one, and one of its own. */
function nameColumns(cells: unknown[], width: number): string[] {
  const nameOf = (i: number): string => {
    const text = String(cells[i] ?? '')
      .replace(/\p{Cc}+/gu, ' ')
      .trim()
    return [...text].slice(0, MAX_HEADER_LENGTH).join('') || `Column ${i + 1}`
  }
  return distinctNames(
    Array.from({ length: width }, (_, i) => nameOf(i)),
    ' ',
  )
}
