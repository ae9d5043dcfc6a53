import { MAX_COLUMNS, MAX_NAME_LENGTH } from '../../limits'
import { isOwnFile } from '../mapping/sources'
import { findLayout, holdsEmail, type LayoutHints } from './csv-layout'
import { CsvRecords } from './csv-records'
import { badFile, type Reader, type Row } from './table'

const isBlank = (cell: unknown): boolean => String(cell).trim() === ''

export function csvReader(head: string[], hints: LayoutHints): Reader {
  const { delimiter, header, firstLine, titleLines, width } = findLayout(head, hints)
  if (header?.problem) throw badFile(`The header, in line ${header.line}, cannot be read. ${header.problem}`)
  if (width > MAX_COLUMNS) throw badFile(`The file has ${width} columns, and can have ${MAX_COLUMNS}. Delete some`)
  const headers = nameColumns(header?.cells ?? [], width)
  const headerText = header?.cells.join().toLowerCase()

  // Two stray quotes make one valid cell of all that lies between them. Tagbook's own files have none.
  const isSwallowing = (cells: string[], innerLines: string[]): boolean =>
    cells.slice(width).some((cell) => !isBlank(cell)) ||
    innerLines.some((text) => text.split(delimiter).length === width && holdsEmail(text.split(delimiter)))
  const records = new CsvRecords(delimiter, isOwnFile(headers) ? undefined : isSwallowing)

  const check = (row: Row): Row | [] => {
    if (row.problem) return row
    // Files that were joined together repeat their header.
    const isHeader = row.cells[0] === header?.cells[0] && row.cells.join().toLowerCase() === headerText
    if (isHeader || row.cells.every(isBlank)) return []
    if (row.cells.length <= width || row.cells.slice(width).every(isBlank)) return row
    const problem = `The row has ${row.cells.length} cells, for ${width} columns. Put a cell that holds ${JSON.stringify(delimiter)} in quotes`
    return { ...row, problem }
  }
  return {
    format: delimiter === '\t' ? 'tsv' : 'csv',
    delimiter,
    headers,
    hasHeader: header !== undefined,
    warnings: [
      ...(titleLines.length > 0 ? [`The text above the header was passed over: line ${titleLines.join(', ')}.`] : []),
      ...(header
        ? []
        : ['No header was found, so the first row counts as a contact. To name one, upload with ?header_line=1.']),
    ],
    push: (text, line) => (line < firstLine ? [] : records.push(text, line).flatMap(check)),
    end: () => records.end().flatMap(check),
  }
}

/** A mapping goes by header, so each column gets one, and one of its own. */
function nameColumns(cells: unknown[], width: number): string[] {
  const taken = new Set<string>()
  return Array.from({ length: width }, (_, i) => {
    const given = [
      ...String(cells[i] ?? '')
        .replace(/\p{Cc}+/gu, ' ')
        .trim(),
    ]
      .slice(0, 2 * MAX_NAME_LENGTH)
      .join('')
    const stem = given || `Column ${i + 1}`
    let name = stem
    for (let n = 2; taken.has(name); n++) name = `${stem} ${n}`
    taken.add(name)
    return name
  })
}
