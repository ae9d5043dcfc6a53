// Gives a sheet the headers and rows that its CSV file would have.
import { quote } from '../../../platform/files/spreadsheet'
import { joinLongCells } from '../../../platform/files/workbook'
import { HEAD_LINES, MAX_ROW_LENGTH, PREVIEW_CELL_LENGTH } from '../../limits'
import { freeName } from '../../mapping/free-name'
import { headingOf } from '../csv'
import { findLayout, type Layout, type LayoutHints } from '../csv-layout'
import { checkCells } from '../file'
import { MAX_COLUMNS, SLICE_CELLS } from '../limits'
import type { Row, Table } from '../table'
import { type SheetRow, SheetScanner } from './cells'
import { pickStrings, type StringTable } from './shared-strings'
import type { NumberFormats } from './workbook'
import { slicesOf } from './xml'

const TOO_LONG = `The row is over ${MAX_ROW_LENGTH} characters long`
const TOO_WIDE = `The row has a value past column ${MAX_COLUMNS}`
const BLANK_FORMULA = {
  code: 'formula_without_value',
  message: 'Some formulas have no stored result, and count as empty. Open the workbook, save it, and upload it again.',
}

// Few enough that their JSON dies young.
const ROWS_AT_ONCE = 500

export type OpenSheet = { format: Layout; reader: Table; rows: AsyncGenerator<Row[]> }

export async function openSheet(
  chunks: AsyncIterable<Uint8Array>,
  formats: NumberFormats,
  strings: StringTable,
  hints: LayoutHints,
): Promise<OpenSheet> {
  const scanner = new SheetScanner(formats)
  async function* read(): AsyncGenerator<Row[]> {
    let isHead = true
    for await (const { xml } of slicesOf(chunks, 'row')) {
      // The rest is still unpacked, because the checksum comes last.
      if (!scanner.isDone) scanner.walker.write(xml)
      if (isHead ? scanner.rowCount() <= HEAD_LINES * 2 : scanner.size < SLICE_CELLS) continue
      isHead = false
      yield* withStrings(scanner.take(), strings)
    }
    if (!scanner.isDone) scanner.walker.end()
    yield* withStrings(scanner.take(), strings)
  }
  const blocks = read()
  const head: Row[] = []
  for (let length = 0; head.length < HEAD_LINES && length < 2 * MAX_ROW_LENGTH; ) {
    const { done, value } = await blocks.next()
    if (done) break
    for (const row of value) length += lengthOf(head[head.push(row) - 1]?.cells ?? [])
  }
  const layout = layoutOfHead(head, hints)
  const { reader, accept } = sheetReader(layout, scanner)
  async function* rows(): AsyncGenerator<Row[]> {
    yield accept(head.splice(0))
    for await (const block of blocks) yield accept(block)
  }
  return { format: layout, reader, rows: rows() }
}

/** `accept` keeps the rows that are contacts. A value beyond the last header adds a column. */
export function sheetReader(layout: Layout, scanner: SheetScanner): { reader: Table; accept: (rows: Row[]) => Row[] } {
  const { isFiller, headers, hasHeader, warnings } = headingOf(layout)
  const accept = (rows: Row[]): Row[] => {
    if (scanner.hasBlankFormula && !warnings.includes(BLANK_FORMULA)) warnings.push(BLANK_FORMULA)
    const kept = rows.filter((row) => row.line >= layout.firstLine && (row.problem || !isFiller(row)))
    for (const { cells } of kept) {
      while (headers.length < Math.min(cells.length, MAX_COLUMNS)) {
        headers.push(freeName(`Column ${headers.length + 1}`, ' ', (name) => headers.includes(name)))
      }
    }
    return kept
  }
  return { reader: { format: 'xlsx', delimiter: null, headers, hasHeader, warnings }, accept }
}

/** Hands the first rows, as lines of CSV, to the rules that find a CSV file's header. */
function layoutOfHead(rows: Row[], { header_line }: LayoutHints): Layout {
  // A table may begin far down the sheet.
  const first = rows[0]?.line ?? 1
  const shift = first > HEAD_LINES / 2 && !header_line ? first - 1 : 0
  const head = rows.filter(({ line }) => line - shift <= HEAD_LINES)
  const width = Math.max(0, ...head.map(({ cells }) => cells.length))
  const lines = Array.from({ length: (head.at(-1)?.line ?? shift) - shift }, () => '')
  for (const { line, cells } of head) {
    const cellAt = (_: unknown, i: number): string =>
      quote(
        String(cells[i] ?? '')
          .slice(0, 2 * PREVIEW_CELL_LENGTH)
          .replace(/[\r\n]+/g, ' '),
      )
    lines[line - shift - 1] = Array.from({ length: width }, cellAt).join()
  }
  const layout = findLayout(lines, { delimiter: ',', header_line })
  return {
    ...layout,
    header: layout.header && { ...layout.header, line: layout.header.line + shift },
    firstLine: layout.firstLine + shift,
    titleLines: layout.titleLines.map((line) => line + shift),
  }
}

const lengthOf = (cells: unknown[]): number => cells.reduce((sum: number, cell) => sum + String(cell).length, 0)

/** Puts the shared strings in. Rows whose strings are too long to hold together are taken by halves. */
export async function* withStrings(rows: SheetRow[], table: StringTable): AsyncGenerator<Row[]> {
  const wanted = placesIn(rows)
  const strings = await pickStrings(table, wanted)
  if (!strings) {
    if (rows.length === 1) return yield rows.map(({ line }) => ({ line, cells: [], problem: TOO_LONG }))
    yield* withStrings(rows.splice(0, rows.length >> 1), table)
    return yield* withStrings(rows, table)
  }
  const textOf = (cell: string | number): string =>
    typeof cell === 'string' ? cell : (strings[indexIn(wanted, cell)] ?? '')
  let [block, length]: [Row[], number] = [[], 0]
  for (const { line, cells } of rows) {
    const row = checked(line, joinLongCells(cells.map(textOf)))
    length += lengthOf(row.cells)
    if (block.push(row) < ROWS_AT_ONCE && length < MAX_ROW_LENGTH) continue
    yield block
    ;[block, length] = [[], 0]
  }
  yield block
}

function checked(line: number, cells: string[]): Row {
  if (lengthOf(cells) > MAX_ROW_LENGTH) {
    return { line, cells: cells.map((cell) => cell.slice(0, PREVIEW_CELL_LENGTH)), problem: TOO_LONG }
  }
  return checkCells(cells.length > MAX_COLUMNS ? { line, cells, problem: TOO_WIDE } : { line, cells })
}

/** The places of the strings that the rows need, each once, rising. */
function placesIn(rows: SheetRow[]): Uint32Array {
  const all = new Uint32Array(rows.reduce((sum, { cells }) => sum + cells.length, 0))
  let count = 0
  for (const { cells } of rows) for (const cell of cells) if (typeof cell === 'number') all[count++] = cell
  const sorted = all.subarray(0, count).sort()
  return sorted.filter((place, i) => place !== sorted[i - 1])
}

function indexIn(sorted: Uint32Array, place: number): number {
  let [low, high] = [0, sorted.length - 1]
  while (low < high) {
    const middle = (low + high) >> 1
    if ((sorted[middle] ?? 0) < place) low = middle + 1
    else high = middle
  }
  return low
}
