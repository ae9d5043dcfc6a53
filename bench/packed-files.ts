// The contacts of the import benchmark as a workbook, and as Mailchimp's archive.
import { BlobReader, Uint8ArrayWriter, ZipWriter } from '@zip.js/zip.js/lib/zip-core-custom.js'
import { csvOf, withTwoTags } from './import-file.ts'

const ROWS_AT_ONCE = 2048
const HEADER = ['email', 'first_name', 'last_name', 'phone', 'company', 'tags', 'city']
const MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
const RELATED = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships'

async function zipOf(files: Record<string, (string | Buffer)[]>): Promise<Buffer> {
  const writer = new ZipWriter(new Uint8ArrayWriter(), { useWebWorkers: false })
  for (const [name, parts] of Object.entries(files)) await writer.add(name, new BlobReader(new Blob(parts)))
  return Buffer.from(await writer.close())
}

/** As Excel writes it, with all text in shared strings. Every address and name is unique, so there are millions. */
export function workbookOf(size: number): Promise<Buffer> {
  const [sheet, strings, places]: [Buffer[], Buffer[], Map<string, number>] = [[], [], new Map()]
  let line = 0
  const add = (rows: (string | null | undefined)[][]): void => {
    let items = ''
    const cellOf = (text: string | null | undefined, column: number): string => {
      if (!text) return ''
      if (!places.has(text)) {
        places.set(text, places.size)
        items += `<si><t>${text.replaceAll('&', '&amp;').replaceAll('<', '&lt;')}</t></si>`
      }
      return `<c r="${'ABCDEFG'[column]}${line}" t="s"><v>${places.get(text)}</v></c>`
    }
    sheet.push(Buffer.from(rows.map((cells) => `<row r="${++line}">${cells.map(cellOf).join('')}</row>`).join('')))
    strings.push(Buffer.from(items))
  }
  add([HEADER])
  for (let from = 0; from < size; from += ROWS_AT_ONCE) {
    add(
      withTwoTags(from, Math.min(from + ROWS_AT_ONCE, size)).map((person, i) => [
        person.email,
        `${person.first_name} ${from + i}`,
        `${person.last_name} ${from + i}`,
        person.phone,
        person.company,
        person.tags.join(),
        person.custom_fields.city,
      ]),
    )
  }
  const related = (...targets: string[][]): string[] => [
    '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">',
    ...targets.map(([type, name], i) => `<Relationship Id="r${i}" Type="${RELATED}/${type}" Target="${name}"/>`),
    '</Relationships>',
  ]
  return zipOf({
    '_rels/.rels': related(['officeDocument', 'xl/workbook.xml']),
    'xl/workbook.xml': [
      `<workbook ${MAIN} xmlns:r="${RELATED}"><sheets><sheet name="A" r:id="r0"/></sheets></workbook>`,
    ],
    'xl/_rels/workbook.xml.rels': related(['worksheet', 'sheet1.xml'], ['sharedStrings', 'sharedStrings.xml']),
    'xl/sheet1.xml': [`<worksheet ${MAIN}><sheetData>`, ...sheet, '</sheetData></worksheet>'],
    'xl/sharedStrings.xml': [`<sst ${MAIN}>`, ...strings, '</sst>'],
  })
}

/** The last tenth of the contacts are in the file of those who have unsubscribed. */
export function archiveOf(size: number): Promise<Buffer> {
  const [csv, subscribed] = [csvOf(size), csvOf(size - size / 10)]
  return zipOf({
    'subscribed_members_export.csv': [subscribed],
    'unsubscribed_members_export.csv': [csvOf(0), csv.subarray(subscribed.length)],
  })
}
