// Reads a text file of any format as rows. This module and its parsers load with the first upload.
import { CHUNK_BYTES } from '../../platform/limits'
import { parseObject } from '../../platform/text/json'
import { linesOf } from '../../platform/text/lines'
import { HEAD_LINES, MAX_ROW_LENGTH, PREVIEW_CELL_LENGTH } from '../limits'
import { unsupported } from './binary'
import { csvReader } from './csv'
import { findLayout, type Layout, type LayoutHints } from './csv-layout'
import { EncodingSurvey } from './encoding'
import { MAX_CELL_LENGTH } from './limits'
import { ndjsonReader } from './ndjson'
import type { Encoding, Reader, Row } from './table'
import { vcardReader } from './vcard'

/** What the first lines of a file say about how to read the rest. */
export type TextFormat = 'vcf' | 'ndjson' | Layout

export type OpenFile = { format: TextFormat; reader: Reader; rows: AsyncGenerator<Row[]> }

export async function openFile(
  chunks: AsyncIterable<Uint8Array>,
  encoding: Encoding,
  hints: LayoutHints,
): Promise<OpenFile> {
  const blocks = linesOf(chunks, encoding.name, MAX_ROW_LENGTH)
  const head: string[] = []
  for (let length = 0; head.length < HEAD_LINES && length < 2 * MAX_ROW_LENGTH; ) {
    const { done, value } = await blocks.next()
    if (done) break
    for (const line of value) length += head[head.push(line) - 1]?.length ?? 0
  }
  const format = formatOf(head.slice(0, HEAD_LINES), hints)
  const reader = readerFor(format)
  async function* rows(): AsyncGenerator<Row[]> {
    let line = 0
    const read = (lines: string[]): Row[] => lines.flatMap((text) => reader.push(text, ++line)).map(check)
    yield read(head.splice(0))
    for await (const lines of blocks) yield read(lines)
    yield reader.end().map(check)
  }
  const check = (row: Row): Row => checkCells(row, encoding)
  return { format, reader, rows: rows() }
}

/** The same in one pass, for a file that is not stored. Its encoding is told by its start. */
export async function openStream(
  chunks: AsyncIterable<Uint8Array>,
  hints: LayoutHints & { encoding?: string | undefined },
): Promise<OpenFile> {
  const [survey, start]: [EncodingSurvey, Uint8Array[]] = [new EncodingSurvey(), []]
  const rest = survey.watch(chunks)
  for (let bytes = 0; bytes < CHUNK_BYTES; ) {
    const { done, value } = await rest.next()
    if (done) break
    start.push(value)
    bytes += value.length
  }
  async function* whole(): AsyncGenerator<Uint8Array> {
    yield* start.splice(0)
    yield* rest
  }
  return openFile(whole(), hints.encoding ? { name: hints.encoding, isDamaged: true } : survey.result(), hints)
}

export function readerFor(format: TextFormat): Reader {
  if (format === 'vcf') return vcardReader()
  return format === 'ndjson' ? ndjsonReader() : csvReader(format)
}

function formatOf(head: string[], hints: LayoutHints): TextFormat {
  const lines = head.map((line) => line.trim()).filter(Boolean)
  const [first = ''] = lines
  if (/^BEGIN:VCARD$/i.test(first)) return 'vcf'
  if (first.startsWith('{') && lines.some(parseObject)) return 'ndjson'
  if (/^(\{\s*("|$)|\[\s*([{\]]|$))/.test(first)) {
    throw unsupported(
      'one JSON document',
      "Put each contact on a line of its own, as `jq -c '.[]'` does, and upload that.",
    )
  }
  return findLayout(head, hints)
}

export function checkCells(row: Row, { isDamaged }: Pick<Encoding, 'isDamaged'> = {}): Row {
  const isTooLong = (cell: unknown): boolean => typeof cell === 'string' && cell.length > MAX_CELL_LENGTH
  if (row.cells.some(isTooLong)) {
    const cells = row.cells.map((cell) => (isTooLong(cell) ? `${String(cell).slice(0, PREVIEW_CELL_LENGTH)}...` : cell))
    return {
      line: row.line,
      cells,
      problem: row.problem ?? `A cell is over ${MAX_CELL_LENGTH} characters long, and is cut short here`,
    }
  }
  const isGarbled = isDamaged && JSON.stringify(row.cells).includes('\ufffd')
  return isGarbled ? { ...row, problem: 'The row holds bytes that are not UTF-8. They are shown as \ufffd' } : row
}
