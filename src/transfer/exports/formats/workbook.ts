// Packs rows into an .xlsx file. Those that a sheet has no room for go into the next, under the same header.
import { TagbookError } from '../../../platform/errors'
import { MAX_ZIP_BYTES, type WrittenEntry, zipDirectory, zipEntry } from '../../../platform/files/zip-writer'
import { MB } from '../../../platform/limits'
import { linesOf } from '../../../platform/text/lines'
import { MAX_SHEET_BYTES, MAX_SHEET_ROWS } from '../limits'
import { ROW_NUMBER } from './xlsx'

const PROLOG = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
const SCHEMAS = 'http://schemas.openxmlformats.org'
const MAIN = `xmlns="${SCHEMAS}/spreadsheetml/2006/main"`
const RELATIONSHIPS = `${SCHEMAS}/officeDocument/2006/relationships`

const FROZEN_HEADER =
  '<sheetViews><sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>'

// Style 1 has the number format 49, Text, so that a cell stays text when someone edits it.
const STYLES = `<styleSheet ${MAIN}><fonts count="1"><font><sz val="11"/><name val="Calibri"/></font></fonts>\
<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>\
<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>\
<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>\
<cellXfs count="2"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>\
<xf numFmtId="49" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/></cellXfs>\
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`

/** Rows as `xlsx` writes them. A sheet that is full leaves the rest of them here. */
export class Rows {
  /** How many have gone into sheets. */
  taken = 0
  private lines: string[] = []
  private readonly blocks: AsyncGenerator<string[]>

  constructor(chunks: AsyncIterable<Uint8Array>) {
    this.blocks = linesOf(chunks, 'utf-8', Number.POSITIVE_INFINITY)
  }

  async hasMore(): Promise<boolean> {
    while (this.lines.length === 0) {
      const { done, value } = await this.blocks.next()
      if (done) return false
      this.lines = value
    }
    return true
  }

  /** Up to `most` of those that have arrived. */
  take(most: number): string[] {
    const lines = this.lines.splice(0, most)
    this.taken += lines.length
    return lines
  }

  async close(): Promise<void> {
    await this.blocks.return(undefined)
  }
}

/** The next sheet, after those that are `written`, to which it adds itself. */
export async function* packSheet(head: string, rows: Rows, written: WrittenEntry[]): AsyncGenerator<Uint8Array> {
  const encoder = new TextEncoder()
  async function* xml(): AsyncGenerator<Uint8Array> {
    let [count, bytes] = [0, 0]
    const numbered = (line: string): string => line.replaceAll(ROW_NUMBER, String(++count))
    const settings = `${FROZEN_HEADER}<sheetFormatPr defaultColWidth="24" defaultRowHeight="15"/>`
    yield encoder.encode(`${PROLOG}<worksheet ${MAIN}>${settings}<sheetData>${numbered(head)}`)
    while (count < MAX_SHEET_ROWS && bytes < MAX_SHEET_BYTES && (await rows.hasMore())) {
      const chunk = encoder.encode(
        rows
          .take(MAX_SHEET_ROWS - count)
          .map(numbered)
          .join(''),
      )
      bytes += chunk.length
      yield chunk
    }
    yield encoder.encode('</sheetData></worksheet>')
  }
  const entry = yield* zipEntry(`xl/worksheets/sheet${written.length + 1}.xml`, xml(), written.at(-1)?.end ?? 0)
  if (entry.end > MAX_ZIP_BYTES - MB) {
    throw new TagbookError('PAYLOAD_TOO_LARGE', 'A workbook can have 4 GB. Narrow the filter, or export as CSV.')
  }
  written.push(entry)
}

/** The parts that tie the sheets together, and the end of the file. */
export async function* packEnding(sheets: WrittenEntry[]): AsyncGenerator<Uint8Array> {
  const written = [...sheets]
  for (const [name, xml] of Object.entries(partsAround(sheets.map((sheet) => sheet.name)))) {
    written.push(yield* zipEntry(name, new Blob([PROLOG, xml]).stream(), written.at(-1)?.end ?? 0))
  }
  yield zipDirectory(written)
}

export async function* packWorkbook(head: string, chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const [rows, sheets]: [Rows, WrittenEntry[]] = [new Rows(chunks), []]
  do yield* packSheet(head, rows, sheets)
  while (await rows.hasMore())
  yield* packEnding(sheets)
}

function partsAround(sheets: string[]): Record<string, string> {
  const each = <Item>(items: Item[], write: (item: Item, number: number) => string): string =>
    items.map((item, i) => write(item, i + 1)).join('')
  const relationships = (targets: string[][]): string =>
    `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${each(targets, ([type, name], n) => `<Relationship Id="rId${n}" Type="${RELATIONSHIPS}/${type}" Target="${name}"/>`)}</Relationships>`
  const parts = [...sheets.map((name) => ['worksheet', name]), ['styles', 'xl/styles.xml']]
  const overrides = each(
    [['sheet.main', 'xl/workbook.xml'], ...parts],
    ([type, name]) =>
      `<Override PartName="/${name}" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${type}+xml"/>`,
  )
  const names = each(sheets, (_, n) => `<sheet name="Contacts${n > 1 ? ` ${n}` : ''}" sheetId="${n}" r:id="rId${n}"/>`)
  return {
    '[Content_Types].xml': `<Types xmlns="${SCHEMAS}/package/2006/content-types"><Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/><Default Extension="xml" ContentType="application/xml"/>${overrides}</Types>`,
    '_rels/.rels': relationships([['officeDocument', 'xl/workbook.xml']]),
    'xl/workbook.xml': `<workbook ${MAIN} xmlns:r="${RELATIONSHIPS}"><bookViews><workbookView/></bookViews><sheets>${names}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': relationships(parts.map((part) => part.map((text) => text.replace(/^xl\//, '')))),
    'xl/styles.xml': STYLES,
  }
}
