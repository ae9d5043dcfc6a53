import { invalid, TagbookError } from '../../platform/errors'
import { MAX_HEADER_LENGTH } from '../limits'
import { MAX_COLUMNS } from './limits'

/** One contact of a file. A CSV's cells are text; those of NDJSON and vCard are any JSON. */
export type Row = {
  line: number
  cells: unknown[]
  problem?: string
  /** In an archive, the place of its file among those that are read. */
  file?: number
}

/** A guess that the user should check. `code` is stable, and the words are not. */
export type Warning = { code: string; message: string }

/** What is known about a file's rows. */
export type Table = {
  format: 'csv' | 'tsv' | 'vcf' | 'ndjson' | 'xlsx'
  delimiter: string | null
  /** Where a format has no header row, these grow as the rows come. */
  headers: string[]
  /** False where the headers are made up. */
  hasHeader: boolean
  warnings: Warning[]
}

/** Turns the lines of one format into rows under headers. */
export type Reader = Table & {
  /** Whether a new reader could take over at the next line. */
  isBetweenRows?: () => boolean
  push: (text: string, line: number) => Row[]
  end: () => Row[]
}

export function badFile(message: string): TagbookError {
  return invalid({ path: 'file', message })
}

/** The headers of a format whose records name their own fields. */
export class GrowingHeaders {
  readonly names: string[] = []
  private readonly columns = new Map<string, number>()

  rowOf(line: number, fields: Iterable<[string, unknown]>): Row {
    const row: Row = { line, cells: [] }
    for (const [name, value] of fields) {
      if (!this.columns.has(name) && this.names.length < MAX_COLUMNS && name.length <= MAX_HEADER_LENGTH) {
        this.columns.set(name, this.names.push(name) - 1)
      }
      const column = this.columns.get(name)
      if (column === undefined) {
        row.problem = `A file can have ${MAX_COLUMNS} different fields, with names of up to ${MAX_HEADER_LENGTH} characters`
      } else row.cells[column] = value
    }
    return row
  }
}

export type Encoding = {
  name: string
  /** Mostly UTF-8, with bytes that are not. The rows that hold those fail. */
  isDamaged?: boolean
  warning?: Warning
}

export const DELIMITERS = [',', ';', '\t', '|'] as const

export function tooLarge(problem: string): TagbookError {
  return new TagbookError('PAYLOAD_TOO_LARGE', `${problem} Split it, and import each part.`)
}
