// Finds the delimiter and the header from the first lines of a CSV file.

import { normalizeEmail } from '../../platform/text/email'
import { readAddresses } from '../mapping/addresses'
import { knownHeader } from '../mapping/headers'
import { CsvRecords } from './csv-records'
import { badFile, DELIMITERS, type Row } from './table'

export type LayoutHints = { delimiter?: string | undefined; header_line?: number | undefined }

export type Layout = {
  delimiter: string
  header: Row | undefined
  /** Lines before this are a title or the header. */
  firstLine: number
  /** The lines of text above the header. */
  titleLines: number[]
  width: number
}

const texts = (row: Row): string[] => row.cells.map((cell) => String(cell).trim())
const filled = (row: Row): number => texts(row).filter(Boolean).length
const holdsAddresses = (row: Row): boolean => texts(row).some((cell) => readAddresses(cell).length > 0)
const isData = (row: Row): boolean =>
  holdsAddresses(row) || texts(row).some((cell) => /\S(@|[([]at[)\]])\S/.test(cell) && !/\s.*\s.*\s/.test(cell))
const knownIn = (row: Row): string[] => texts(row).flatMap((cell) => knownHeader(cell)?.field ?? [])

export function holdsEmail(cells: unknown[]): boolean {
  return cells.some((cell) => typeof cell === 'string' && cell.includes('@') && normalizeEmail(cell) !== undefined)
}

export function findLayout(head: string[], hints: LayoutHints): Layout {
  const declared = /^"?sep=(.)"?[\s,;]*$/i.exec(head[0] ?? '')?.[1]
  const given = hints.delimiter ?? DELIMITERS.find((delimiter) => delimiter === declared)
  const lines = declared ? head.with(0, '') : head
  const [best, second] = (given ? [given] : DELIMITERS)
    .map((delimiter) => layoutWith(delimiter, lines, hints.header_line))
    .sort((a, b) => b.score - a.score)
  if (!best || best.layout.width === 0) throw badFile('The file is empty')
  if (second && second.score === best.score && best.layout.width > 1 && second.layout.width > 1) {
    const both = [best, second].map(({ layout }) => JSON.stringify(layout.delimiter)).join(' and ')
    throw badFile(
      `Both ${both} could separate the columns. Name one with ?delimiter=, or in a first line such as sep=;`,
    )
  }
  return best.layout
}

function layoutWith(
  delimiter: string,
  lines: string[],
  headerLine: number | undefined,
): { layout: Layout; score: number } {
  const records = new CsvRecords(delimiter)
  const rows = [...lines.flatMap((text, i) => records.push(text, i + 1)), ...records.end()].filter(
    (row) => filled(row) > 0 || row.problem,
  )
  const header = headerLine === undefined ? findHeader(rows) : rows.find(({ line }) => line === headerLine)
  if (headerLine && !header) throw badFile(`Line ${headerLine} is empty, or too far down to be the header`)
  const titles = header ? rows.slice(0, rows.indexOf(header)) : headerLine === 0 ? [] : titlesWithoutHeader(rows)
  const start = titles.length + (header ? 1 : 0)
  const data = rows.slice(start)
  const width = header?.cells.length ?? Math.max(0, ...data.map((row) => row.cells.length))
  const layout = {
    delimiter,
    header,
    firstLine: data[0]?.line ?? lines.length + 1,
    titleLines: titles.map(({ line }) => line),
    width,
  }
  const share = (test: (row: Row) => boolean): number => data.filter(test).length / Math.max(1, data.length)
  // Known headers count most, then addresses that stand alone in their cell, then rows of one width.
  const score =
    4 * (header && width > 1 ? knownIn(header).length : 0) +
    2 * share((row) => holdsEmail(row.cells) || (header !== undefined && holdsAddresses(row))) +
    (width > 1 ? share((row) => !row.problem && row.cells.length === width) + (header ? 0.5 : 0) : 0)
  return { layout, score }
}

function findHeader(rows: Row[]): Row | undefined {
  const firstData = rows.findIndex(isData)
  const above = firstData < 0 ? rows : rows.slice(0, firstData)
  const mostKnown = (candidates: Row[]): Row | undefined =>
    candidates.toSorted((a, b) => knownIn(b).length - knownIn(a).length)[0]
  // A title may hold an address too, so a convincing header is also looked for below the first one.
  const convincing = rows
    .slice(0, 20)
    .filter((row) => !isData(row) && knownIn(row).includes('email') && knownIn(row).length > 1)
  const known =
    convincing[0] ??
    mostKnown(above.filter((row) => knownIn(row).length > 0 && filled(row) > Math.min(1, widest(rows) - 1)))
  if (known) return known
  // Headers that the rules do not know: the first row that is as wide as any above the data.
  const width = widest(above)
  return width * 2 > filled(rows[firstData] ?? rows[0] ?? { line: 0, cells: [] })
    ? above.find((row) => filled(row) === width)
    : undefined
}

/** With no header to end it, a title is only text that a blank line sets apart from the first address. */
function titlesWithoutHeader(rows: Row[]): Row[] {
  const above = rows.slice(0, Math.max(0, rows.findIndex(isData)))
  const isSetApart = (above.at(-1)?.line ?? 0) + 1 < (rows[above.length]?.line ?? 0)
  return isSetApart && widest(above) === 1 ? above : []
}

function widest(rows: Row[]): number {
  return Math.max(0, ...rows.map(filled))
}
