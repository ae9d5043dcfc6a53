// Stores an upload, and finds the sources in it. This module and its parsers load with the first upload.

import { invalid } from '../../platform/errors'
import type { Files, StoredFile } from '../../platform/files/files'
import { MAX_HEADER_LENGTH } from '../limits'
import { type Content, Unpacker } from './archive/unpacker'
import type { ZipEntry } from './archive/zip-directory'
import { packingOf, refusalOfPacked } from './binary'
import { MAX_ARCHIVE_FILES } from './limits'
import { type Found, type Hints, type OpenSource, openSource, type Source, TextSurvey } from './source'
import { badFile } from './table'
import { chooseSheet, isDocument, openWorkbook } from './xlsx/workbook'
import { slicesOf } from './xlsx/xml'

/** A file of the upload. Only those of a ZIP archive have a name. `find` throws where it cannot be read. */
export type Member = { name: string | undefined; isWanted: boolean; find: () => Promise<Found> }

export type StoredUpload = { members: Member[]; open: (source: Source) => Promise<OpenSource> }

const HEAD_BYTES = 2048

// What operating systems and Office leave beside the files that someone meant to pack.
const JUNK = /(^|\/)(__MACOSX\/|\.[^./]|~\$|(thumbs\.db|desktop\.ini)$)/i

export async function storeUpload(
  files: Files,
  folder: string,
  body: AsyncIterable<Uint8Array>,
  hints: Hints,
): Promise<StoredUpload> {
  const { head, chunks } = await peek(body)
  const [packing, survey, name] = [packingOf(head), new TextSurvey(), `${folder}original`]
  const file = await files.write(name, packing ? chunks : survey.watch(chunks))
  const unpacker = new Unpacker(files, file.bytes)
  const open: StoredUpload['open'] = (source) => openSource(unpacker, source, hints)
  const only = (find: Member['find']): StoredUpload => {
    if (hints.member !== undefined) throw invalid({ path: 'member', message: 'The file is no ZIP archive' })
    return { open, members: [{ name: undefined, isWanted: true, find }] }
  }
  if (!packing) return only(async () => survey.result({ file }, hints))
  if (packing === 'gzip') return only(() => findIn(unpacker, { file, packing }, `${folder}inner`, hints))

  const entries = await entriesOf(files, file, head)
  if (isDocument(entries)) return only(() => findSheet(unpacker, file, entries, hints))
  const listed = entries.filter((entry) => !JUNK.test(entry.name))
  const wanted = chooseMembers(listed, hints.member)
  for (const { bytes } of wanted) unpacker.claim(bytes)
  const members = listed
    .filter((entry, i) => i < MAX_ARCHIVE_FILES || wanted.includes(entry))
    .map((entry, i) => ({
      name: shownName(entry),
      isWanted: wanted.includes(entry),
      find: () => findIn(unpacker, { file, packing: entry }, `${folder}inner-${i}`, hints),
    }))
  return { open, members }
}

const shownName = ({ name }: ZipEntry): string =>
  name
    .replace(/\p{Cc}/gu, ' ')
    .slice(-MAX_HEADER_LENGTH)
    .toWellFormed()

function chooseMembers(listed: ZipEntry[], wanted: string | undefined): ZipEntry[] {
  if (listed.length === 0) throw badFile('The archive is empty')
  if (wanted === undefined) {
    if (listed.length <= MAX_ARCHIVE_FILES) return listed
    throw badFile(`The archive has ${listed.length} files, and can have ${MAX_ARCHIVE_FILES}. Pack fewer`)
  }
  const inFolders = listed.filter(({ name }) => name.endsWith(`/${wanted}`))
  const chosen = listed.find((entry) => shownName(entry) === wanted) ?? (inFolders.length === 1 && inFolders[0])
  if (chosen) return [chosen]
  const names = listed.slice(0, MAX_ARCHIVE_FILES).map((entry) => `"${shownName(entry)}"`)
  throw invalid({ path: 'member', message: `Name one of the archive's files: ${names.join(', ')}` })
}

async function entriesOf(files: Files, file: StoredFile, head: Uint8Array): Promise<ZipEntry[]> {
  const { listZip } = await import('./archive/zip-directory')
  const entries = await listZip(files, file)
  if (!entries) throw refusalOfPacked(head, 'but is damaged or cut off')
  return entries
}

/** A packed workbook is first stored as `inner`, because an archive is read from its end. */
async function findIn(unpacker: Unpacker, content: Content, inner: string, hints: Hints): Promise<Found> {
  const unpacked = unpacker.read(content)
  const { head, chunks } = await peek(content.packing === 'gzip' ? unpacker.claiming(unpacked) : unpacked)
  const packing = packingOf(head)
  if (!packing) {
    const survey = new TextSurvey()
    for await (const _ of survey.watch(chunks));
    return survey.result(content, hints)
  }
  if (packing === 'zip') {
    const file = await unpacker.files.write(inner, chunks)
    const entries = await entriesOf(unpacker.files, file, head)
    if (isDocument(entries)) return findSheet(unpacker, file, entries, hints)
  }
  throw refusalOfPacked(head, 'and is inside another archive')
}

async function findSheet(unpacker: Unpacker, file: StoredFile, entries: ZipEntry[], hints: Hints): Promise<Found> {
  const { sheets, strings, formats } = await openWorkbook(unpacker, file, entries)
  const { name, entry } = chooseSheet(sheets, hints.sheet)
  const [content, bytes] = [{ file, packing: entry }, entry.bytes + (strings?.bytes ?? 0)]
  unpacker.claim(bytes)
  // Picking strings stops at the last that is needed, and would never reach the table's checksum.
  if (strings) for await (const _ of unpacker.read({ file, packing: strings }));
  return {
    source: { kind: 'sheet', content, bytes, strings: strings && { file, packing: strings }, formats },
    countRows: () => countSheetRows(unpacker.read(content)),
    workbook: { sheets, chosen: name },
  }
}

/** The rows that end after a cell with content. Unpacking them all also checks the sheet's size and checksum. */
async function countSheetRows(chunks: AsyncIterable<Uint8Array>): Promise<number> {
  let rows = 0
  for await (const { xml } of slicesOf(chunks, 'row')) {
    for (const filled = /(?:v|is)>\s*<\/(?:[\w.-]+:)?c>.*?(?:row>|$)/gs; filled.test(xml); ) rows++
  }
  return rows
}

/** The first bytes of a stream, and all of it. */
async function peek(
  source: AsyncIterable<Uint8Array>,
): Promise<{ head: Uint8Array; chunks: AsyncGenerator<Uint8Array> }> {
  async function* all(): AsyncGenerator<Uint8Array> {
    yield* source
  }
  const [rest, head, start]: [AsyncGenerator<Uint8Array>, number[], Uint8Array[]] = [all(), [], []]
  while (head.length < HEAD_BYTES) {
    const { done, value } = await rest.next()
    if (done) break
    start.push(value)
    head.push(...value.subarray(0, HEAD_BYTES - head.length))
  }
  async function* chunks(): AsyncGenerator<Uint8Array> {
    try {
      yield* start.splice(0)
      yield* rest
    } finally {
      await rest.return(undefined)
    }
  }
  return { head: new Uint8Array(head), chunks: chunks() }
}
