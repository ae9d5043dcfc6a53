import Papa from 'papaparse'
import { MAX_ROW_LENGTH } from '../limits'
import { MAX_COLUMNS } from './limits'
import type { Row } from './table'

type Parsed = { cells: string[]; state: 'whole' | 'open' | 'broken' }

/** Says whether a record of several lines is really rows that a stray quote has swallowed. */
export type SwallowTest = (cells: string[], lines: string[]) => boolean

const UNCLOSED = 'A quote opens here and is never closed. Remove it, or close it at the end of the cell'
const STRAY = 'Text follows a closing quote. Inside a quoted cell, write a quote twice'

/**
 * Gathers lines into records. Papa Parse reads a line at a time, so that a record which turns out
 * broken costs only its first line: the lines after that are read again, as rows of their own.
 */
export class CsvRecords {
  private readonly parser: Papa.Parser
  private readonly paddedQuote: RegExp
  private open: { line: number; lines: string[]; length: number; cells: number } | undefined

  constructor(
    private readonly delimiter: string,
    private readonly width = MAX_COLUMNS,
    private readonly isSwallowing: SwallowTest = () => false,
  ) {
    this.parser = new Papa.Parser({ delimiter, newline: '\n' })
    this.paddedQuote = new RegExp(`(^|[${delimiter}]) *("(?:[^"]|"")*(?:"|$))`, 'g')
  }

  push(text: string, line: number): Row[] {
    if (this.open) return this.extend(this.open, text)
    if (text.length > MAX_ROW_LENGTH) {
      return [{ line, cells: [], problem: `The row is over ${MAX_ROW_LENGTH} characters long` }]
    }
    if (!text.includes('"')) return [{ line, cells: withoutCr(text).split(this.delimiter) }]
    // By hand, people write `a, "b"`.
    const tight = text.includes(' "') ? text.replace(this.paddedQuote, '$1$2') : text
    const { cells, state } = this.parse(tight)
    if (state === 'open') this.open = { line, lines: [tight], length: tight.length, cells: cells.length }
    return state === 'open' ? [] : [state === 'whole' ? { line, cells } : this.failed(text, line, STRAY)]
  }

  isBetweenRecords(): boolean {
    return !this.open
  }

  end(): Row[] {
    return this.open ? [...this.giveUp(this.open), ...this.end()] : []
  }

  private extend(open: NonNullable<CsvRecords['open']>, text: string): Row[] {
    open.lines.push(text)
    open.length += text.length + 1
    // A quote in front puts the parser where the line before has left it.
    const { state, cells: more }: Parsed = text.includes('"') ? this.parse(`"${text}`) : { state: 'open', cells: [''] }
    open.cells += more.length - 1
    // Lines that each close a quote and open the next would otherwise be read again from every one of them.
    const isTooWide = state === 'open' && open.cells > this.width
    if (state === 'broken' || isTooWide || open.length > MAX_ROW_LENGTH) return this.giveUp(open)
    if (state === 'open') return []
    const { cells } = this.parse(open.lines.join('\n'))
    if (this.isSwallowing(cells, open.lines)) return this.giveUp(open)
    this.open = undefined
    return [{ line: open.line, cells }]
  }

  private giveUp({ line, lines: [first = '', ...others] }: NonNullable<CsvRecords['open']>): Row[] {
    this.open = undefined
    return [this.failed(first, line, UNCLOSED), ...others.flatMap((text, i) => this.push(text, line + 1 + i))]
  }

  private failed(text: string, line: number, problem: string): Row {
    return {
      line,
      problem,
      cells: withoutCr(text)
        .split(this.delimiter)
        .map((cell) => cell.replace(/^"(.*)"$/, '$1')),
    }
  }

  private parse(text: string): Parsed {
    const { data, errors }: Papa.ParseResult<string[]> = this.parser.parse(`${withoutCr(text)}\n`, 0, false)
    const has = (code: string): boolean => errors.some((error) => error.code === code)
    return { cells: data[0] ?? [], state: has('InvalidQuotes') ? 'broken' : has('MissingQuotes') ? 'open' : 'whole' }
  }
}

function withoutCr(text: string): string {
  return text.endsWith('\r') ? text.slice(0, -1) : text
}
