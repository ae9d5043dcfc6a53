// What the request learns about each file of an upload: how to read it, and what its first rows suggest.
import type { Layout } from '../../book/definitions'
import { isFinal, TagbookError } from '../../platform/errors'
import { HEAD_LINES, MAX_ROW_LENGTH, PREVIEW_CELL_LENGTH } from '../limits'
import { asText, hasCommasInNames } from '../mapping/cells'
import { sourceOf } from '../mapping/sources'
import { doubtAboutEmail, suggest } from '../mapping/suggest'
import { isSingle, type Suggestion } from '../mapping/targets'
import { warningsAbout } from '../mapping/warnings'
import type { TextFormat } from '../read/file'
import type { Found, OpenSource, Source } from '../read/source'
import type { Row, Warning } from '../read/table'
import type { Member, StoredUpload } from '../read/upload'
import { MAX_BYTES_READ_AT_ONCE, MAX_ROWS_LENGTH_AT_ONCE, PREVIEW_ROWS } from './limits'
import type { Analysis } from './schemas'

/** With `isWhole`, all of the file has been parsed, so that its `rows` and columns are certain. */
export type Look = Pick<Analysis, 'detected' | 'suggestions'> & {
  name: string | undefined
  source: Source
  format: TextFormat
  workbook: Found['workbook']
  isWhole: boolean
  rows: number
  hasHeader: boolean
  warnings: Warning[]
  /** Why the suggestions must not be confirmed unseen. */
  doubt: string | undefined
  commasInNames: number[]
  firstRows: Row[]
}

/** `problems` has the reason for each file of an archive that is passed over. */
export type Looks = { looks: Look[]; problems: Map<Member, string> }

const namesPeople = (suggestions: Suggestion[]): boolean => suggestions.some(({ field }) => isSingle(field))

export async function lookAtFiles({ members, open }: StoredUpload, layout: Layout): Promise<Looks> {
  const wanted = members.filter(({ isWanted }) => isWanted)
  const problems = new Map<Member, string>()
  const passOver = (member: Member) => (error: unknown) => {
    if (wanted.length === 1 || !isFinal(error) || error.code === 'PAYLOAD_TOO_LARGE') throw error
    problems.set(member, error.message.replace(/^file: /, '').replace(/(?<!\.)$/, '.'))
    return undefined
  }
  const found = new Map<Member, Found>()
  for (const member of wanted) {
    const each = await member.find().catch(passOver(member))
    if (each) found.set(member, each)
  }

  const isSmall = [...found.values()].reduce((sum, { source }) => sum + source.bytes, 0) <= MAX_BYTES_READ_AT_ONCE
  const left = { length: isSmall ? MAX_ROWS_LENGTH_AT_ONCE : 0 }
  const looks: Look[] = []
  for (const [member, each] of found) {
    const look = await open(each.source)
      .then((opened) => lookAt(member.name, each, opened, layout, left))
      .catch(passOver(member))
    const isOfPeople = wanted.length === 1 || (look && namesPeople(look.suggestions))
    if (look && isOfPeople) looks.push(look)
    else if (look) problems.set(member, 'It has no column of addresses or names.')
  }
  if (looks.length > 0) return { looks, problems }
  const reasons = [...problems].slice(0, 5).map(([{ name }, problem]) => `"${name}": ${problem}`)
  throw new TagbookError('UNSUPPORTED_MEDIA_TYPE', `No file in this archive can be imported. ${reasons.join(' ')}`)
}

/** Parses the first rows, and on from there as long as `left` lasts. */
async function lookAt(
  name: string | undefined,
  { source, countRows, workbook }: Found,
  { format, reader, rows: blocks, close }: OpenSource,
  layout: Layout,
  left: { length: number },
): Promise<Look> {
  const sample: Row[] = []
  let [rows, sampledLength, isWhole] = [0, 0, true]
  const isSampled = (): boolean => sample.length === HEAD_LINES || sampledLength > PREVIEW_ROWS * MAX_ROW_LENGTH
  for await (const block of blocks) {
    for (const row of block) {
      // About as JSON. Shared strings and sparse rows can make far more of it than the file has bytes.
      left.length -= row.cells.reduce((sum: number, cell) => sum + String(cell).length, 5 * row.cells.length)
      if (isSampled()) continue
      sample.push(row)
      sampledLength += JSON.stringify(row.cells).length
    }
    rows += block.length
    isWhole = left.length > 0 || !isSampled()
    if (!isWhole) break
  }
  await close()
  const above = typeof format === 'string' ? 0 : format.titleLines.length + Number(reader.hasHeader)
  if (!isWhole) rows = Math.max(rows, (await countRows(reader.format)) - above)

  const { delimiter, headers, hasHeader } = reader
  const encoding = source.kind === 'text' ? source.encoding : { name: 'utf-8' }
  const suggestions: Suggestion[] = suggest(headers, sample, layout)
  const [doubt, otherSheets] = [doubtAboutEmail(suggestions, sample), aboutOtherSheets(workbook)]
  const shown = (cell: unknown): string =>
    asText(cell ?? '')
      .slice(0, PREVIEW_CELL_LENGTH)
      .toWellFormed()
  return {
    ...{ name, source, format, workbook, isWhole, rows, hasHeader, suggestions },
    detected: { format: reader.format, encoding: encoding.name, delimiter, source: sourceOf(headers) },
    warnings: [
      encoding.warning ?? [],
      otherSheets,
      reader.warnings,
      warningsAbout({ format: reader.format, suggestions, sample, layout }),
    ].flat(),
    // A workbook may begin with a cover sheet.
    doubt: namesPeople(suggestions) ? doubt && `${doubt} For that, upload without start=true` : otherSheets[0]?.message,
    commasInNames: headers.flatMap((_, i) => (hasCommasInNames(sample.map(({ cells }) => cells[i])) ? i : [])),
    firstRows: sample
      .slice(0, PREVIEW_ROWS)
      .map(({ line, cells }) => ({ line, cells: headers.map((_, i) => shown(cells[i])) })),
  }
}

function aboutOtherSheets(workbook: Found['workbook']): Warning[] {
  const others = workbook?.sheets.filter(({ name, hasData }) => hasData && name !== workbook.chosen) ?? []
  if (others.length === 0) return []
  const names = others.map(({ name, isHidden }) => `"${name}"${isHidden ? ' (hidden)' : ''}`).join(', ')
  const message = `Only the sheet "${workbook?.chosen}" is read. There is also data in ${names}. To read another, upload with ?sheet=.`
  return [{ code: 'other_sheets', message }]
}
