import { MAX_CELL_LENGTH, MAX_COLUMNS } from '../limits'
import { type NumberWriter, numberWriter } from './number-format'
import type { NumberFormats } from './workbook'
import { type Attributes, damagedWorkbook, RichText, unescapeOffice, XmlWalker } from './xml'

/** A row as the sheet has it. A number is the place of a shared string. */
export type SheetRow = { line: number; cells: (string | number)[] }

/** Where a scanner stands between two rows. */
export type SheetPlace = { line: number; path: string[] }

const LETTER_A = 65

/** `C7` is in column 2. */
function columnOf(reference: string): number {
  let number = 0
  for (let i = 0; reference.charCodeAt(i) >= LETTER_A; i++) number = 26 * number + (reference.charCodeAt(i) & 31)
  return number - 1
}

/** Turns a sheet's XML into the rows that have a value. */
export class SheetScanner {
  /** Whether the rows are through. Links, merged cells and the like follow them. */
  isDone = false
  hasBlankFormula = false
  /** How many cells the rows that wait to be taken have. */
  size = 0
  readonly walker: XmlWalker

  private rows: SheetRow[] = []
  private line: number
  private cells: SheetRow['cells'] = []
  private column = -1
  private cell: Attributes = {}
  private value = ''
  private isInValue = false
  private hasFormula = false
  private readonly inline = new RichText()
  private readonly writers: NumberWriter[] = []

  constructor(
    private readonly formats: NumberFormats,
    from: SheetPlace = { line: 0, path: [] },
  ) {
    this.line = from.line
    const text = (text: string): void => {
      if (!this.isInValue) this.inline.add(text)
      else if (this.value.length <= MAX_CELL_LENGTH) this.value += text
    }
    this.walker = new XmlWalker({ open: this.open.bind(this), close: this.close.bind(this), text }, from.path)
  }

  take(): SheetRow[] {
    this.size = 0
    return this.rows.splice(0)
  }

  rowCount(): number {
    return this.rows.length
  }

  place(): SheetPlace {
    return { line: this.line, path: [...this.walker.path] }
  }

  private open(name: string, attributes: () => Attributes): void {
    if (name === 'c') {
      this.cell = attributes()
      const named = columnOf(this.cell.r ?? '')
      this.column = named < 0 ? this.column + 1 : named
      this.value = ''
      this.hasFormula = false
    } else if (name === 'v') this.isInValue = true
    else if (name === 'f') this.hasFormula = true
    else if (name === 'row') {
      // A failed row is found again by its number, so no two may share one.
      this.line = Math.max(this.line + 1, Number(/^\d{1,9}$/.exec(attributes().r ?? '')?.[0] ?? 0))
      this.cells = []
      this.column = -1
    } else this.inline.open(name)
  }

  private close(name: string): void {
    if (name === 'v') this.isInValue = false
    else if (name === 'c') this.put(this.content())
    else if (name === 'row' && this.cells.length > 0 && !this.isDone) {
      this.rows.push({ line: this.line, cells: this.cells })
      this.size += this.cells.length
    } else if (name === 'sheetData') this.isDone = true
    else this.inline.close(name)
  }

  /** Whatever lies past the last column that a file can have goes into one more, for which the row fails. */
  private put(content: string | number): void {
    if (content === '') return
    const column = Math.min(this.column, MAX_COLUMNS)
    while (this.cells.length < column) this.cells.push('')
    this.cells[column] = content
  }

  private content(): string | number {
    const [{ value }, { t: type = 'n', s: style }, inline] = [this, this.cell, this.inline.take()]
    if (value === '' && this.hasFormula && type === 'n') this.hasBlankFormula = true
    if (value === '' || inline !== '') return inline
    switch (type) {
      case 's':
        if (!/^\s*\d{1,9}\s*$/.test(value)) throw damagedWorkbook()
        return Number(value)
      case 'n':
        return this.writerFor(Number(style ?? 0))(value)
      case 'b':
        return /^\s*(0|false)\s*$/i.test(value) ? 'FALSE' : 'TRUE'
      case 'd':
        return value.replace(/T00:00(:00(\.0+)?)?Z?$/, '')
      default:
        return unescapeOffice(value)
    }
  }

  private writerFor(style: number): NumberWriter {
    const { codes, styles, is1904 } = this.formats
    const place = styles[style] ?? codes.length
    this.writers[place] ??= numberWriter(codes[place] ?? '', is1904)
    return this.writers[place]
  }
}
