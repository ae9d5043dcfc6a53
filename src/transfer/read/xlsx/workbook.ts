// Finds a workbook's sheets, strings and number formats. No part has a fixed name: relationships lead to each.

import { invalid } from '../../../platform/errors'
import type { StoredFile } from '../../../platform/files/files'
import { foldCase } from '../../../platform/text/fold'
import { MAX_HEADER_LENGTH } from '../../limits'
import type { Unpacker } from '../archive/unpacker'
import type { ZipEntry } from '../archive/zip-directory'
import { OTHER_OFFICE_FILE, OTHER_WORKBOOK, unsupported } from '../binary'
import { MAX_CELL_STYLES, MAX_SHEETS } from '../limits'
import { badFile } from '../table'
import { builtInFormat } from './number-format'
import { type Attributes, damagedWorkbook, slicesOf, unescapeOffice, unescapeXml, XmlWalker } from './xml'

export type Sheet = { name: string; isHidden: boolean; hasData: boolean; entry: ZipEntry | undefined }

/** `styles` has, for each style of cell, the place of its number format in `codes`. */
export type NumberFormats = { codes: string[]; styles: number[]; is1904: boolean }

export type Workbook = { sheets: Sheet[]; strings: ZipEntry | undefined; formats: NumberFormats }

type Relationship = { id: string; type: string; entry: ZipEntry | undefined }

// Excel allows no longer one.
const LONGEST_FORMAT = 255

/** Whether an archive is a document of some office program, and not a folder of files. */
export function isDocument(entries: ZipEntry[]): boolean {
  return entries.some(({ name }) => /^(\[content_types\]\.xml|xl\/workbook\.xml|mimetype|index\/.*\.iwa)$/i.test(name))
}

export async function openWorkbook(unpacker: Unpacker, file: StoredFile, entries: ZipEntry[]): Promise<Workbook> {
  const parts = new Parts(unpacker, file, entries)
  const book = (await parts.relationshipsOf('')).find(({ type }) => type === 'officeDocument')?.entry
  const main = book ?? parts.named('xl/workbook.xml')
  if (!main && !parts.named('[Content_Types].xml')) throw unsupported(...OTHER_WORKBOOK)
  if (!main) throw damagedWorkbook()
  if (!/\.xml$/i.test(main.name)) throw unsupported(...OTHER_OFFICE_FILE)

  const listed: Attributes[] = []
  let [isWorkbook, is1904] = [false, false]
  await parts.walk(main, (name, attributes, parent) => {
    isWorkbook ||= name === 'workbook'
    if (name === 'workbookPr' && parent === 'workbook') is1904 = /^(1|true)$/.test(attributes().date1904 ?? '')
    if (name === 'sheet' && listed.push(attributes()) > MAX_SHEETS) {
      throw badFile(`A workbook can have ${MAX_SHEETS} sheets. Copy the sheet of contacts into a new one`)
    }
  })
  if (!isWorkbook) throw unsupported(...OTHER_OFFICE_FILE)

  const related = await parts.relationshipsOf(main.name)
  const partOf = (wanted: string): ZipEntry | undefined => related.find(({ type }) => type === wanted)?.entry
  const sheets: Sheet[] = []
  for (const attributes of listed) {
    const [, wanted] = Object.entries(attributes).find(([name]) => name.endsWith(':id')) ?? []
    const { type, entry } = related.find(({ id }) => id === wanted) ?? {}
    if (!type || (type === 'worksheet' && !entry)) throw damagedWorkbook()
    sheets.push({
      name: unescapeOffice(unescapeXml(attributes.name ?? ''))
        .slice(0, MAX_HEADER_LENGTH)
        .toWellFormed(),
      isHidden: /hidden/i.test(attributes.state ?? ''),
      hasData: type === 'worksheet' && entry !== undefined && (await parts.holdsValue(entry)),
      entry,
    })
  }
  const formats = { ...(await readFormats(parts, partOf('styles'))), is1904 }
  return { sheets, strings: partOf('sharedStrings') ?? parts.named('xl/sharedStrings.xml'), formats }
}

async function readFormats(parts: Parts, entry: ZipEntry | undefined): Promise<Omit<NumberFormats, 'is1904'>> {
  const [defined, ids]: [Map<number, string>, number[]] = [new Map(), []]
  await parts.walk(entry, (name, attributes, parent) => {
    if (name === 'xf' && parent === 'cellXfs') ids.push(Number(attributes().numFmtId))
    if (name === 'numFmt' && parent === 'numFmts') {
      const { numFmtId, formatCode = '' } = attributes()
      defined.set(Number(numFmtId), unescapeXml(formatCode).slice(0, LONGEST_FORMAT))
    }
    if (ids.length + defined.size > MAX_CELL_STYLES) throw damagedWorkbook()
  })
  const places = new Map<string, number>()
  const styles = ids.map((id) => {
    const code = defined.get(id) ?? builtInFormat(id) ?? ''
    if (!places.has(code)) places.set(code, places.size)
    return places.get(code) ?? 0
  })
  return { codes: [...places.keys()], styles }
}

class Parts {
  private readonly byName: Map<string, ZipEntry>

  constructor(
    private readonly unpacker: Unpacker,
    private readonly file: StoredFile,
    entries: ZipEntry[],
  ) {
    this.byName = new Map(entries.map((entry) => [entry.name.toLowerCase(), entry]))
  }

  named(name: string): ZipEntry | undefined {
    return this.byName.get(name.toLowerCase())
  }

  async walk(
    entry: ZipEntry | undefined,
    visit: (name: string, attributes: () => Attributes, parent: string | undefined) => void,
  ): Promise<void> {
    if (!entry) return
    this.unpacker.claimSettings(entry.bytes)
    const walker: XmlWalker = new XmlWalker({
      open: (name, attributes) => visit(name, attributes, walker.path.at(-2)?.replace(/.*:/, '')),
    })
    for await (const { xml } of slicesOf(this.read(entry), '\\w+')) walker.write(xml)
    walker.end()
  }

  async relationshipsOf(part: string): Promise<Relationship[]> {
    const folder = part.slice(0, part.lastIndexOf('/') + 1)
    const found: Relationship[] = []
    await this.walk(this.named(`${folder}_rels/${part.slice(folder.length)}.rels`), (name, attributes) => {
      if (name !== 'Relationship') return
      const { Id: id = '', Type: type = '', Target: target = '' } = attributes()
      const entry = this.named(resolve(folder, unescapeXml(target)))
      if (found.push({ id, type: type.replace(/.*\//, ''), entry }) > MAX_CELL_STYLES) throw damagedWorkbook()
    })
    return found
  }

  /** Reads as far as the first value. Cells that only have a colour or a border can come long before it. */
  async holdsValue(entry: ZipEntry): Promise<boolean> {
    const decoder = new TextDecoder()
    let tail = ''
    for await (const chunk of this.read(entry)) {
      const xml = tail + decoder.decode(chunk)
      if (/<(?:[\w.-]+:)?[vt](?:\s[^<>]*[^/<>]|\s)?>(?:[^<]|<!)/.test(xml)) return true
      this.unpacker.claim(chunk.length)
      tail = xml.slice(-100)
    }
    return false
  }

  private read(entry: ZipEntry): AsyncGenerator<Uint8Array> {
    return this.unpacker.read({ file: this.file, packing: entry })
  }
}

/** The name of the part that a relationship's target stands for. */
function resolve(folder: string, target: string): string {
  const path = target.replaceAll('\\', '/').replaceAll('%20', ' ')
  const names: string[] = []
  for (const name of (path.startsWith('/') ? path : folder + path).split('/')) {
    if (name === '..') names.pop()
    else if (name !== '' && name !== '.') names.push(name)
  }
  return names.join('/')
}

/** The sheet with that name or else that number. By default, the first that is visible and holds anything. */
export function chooseSheet(sheets: Sheet[], wanted: string | undefined): Sheet & { entry: ZipEntry } {
  const filled = sheets.filter(({ hasData }) => hasData)
  const sheet =
    wanted === undefined
      ? (filled.find(({ isHidden }) => !isHidden) ?? filled[0])
      : (sheets.find(({ name }) => name === wanted) ??
        sheets.find(({ name }) => foldCase(name.trim()) === foldCase(wanted.trim())) ??
        sheets.find((_, i) => String(i + 1) === wanted))
  if (sheet?.hasData && sheet.entry) return { ...sheet, entry: sheet.entry }
  if (wanted === undefined) throw badFile('The workbook is empty')
  const problem = sheet ? `The sheet "${sheet.name}" is empty` : 'The workbook has no such sheet'
  const names = sheets.map(({ name }, i) => `${i + 1} "${name}"`).join(', ')
  throw invalid({ path: 'sheet', message: `${problem}. Its sheets are ${names}` })
}
