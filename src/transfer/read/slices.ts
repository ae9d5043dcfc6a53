// Reads a large source a slice at a time, for a job. Between two slices all that is known is in a cursor.

import { v7 as uuid } from 'uuid'
import type { Files, StoredFile } from '../../platform/files/files'
import { type Content, Unpacker } from './archive/unpacker'
import type { Layout } from './csv-layout'
import type { TextFormat } from './file'
import { CHECK_IN_COPIED_BYTES, CHECK_IN_XML_BYTES, SLICE_CELLS, SLICE_XML_BYTES } from './limits'
import type { SheetSource, Source } from './source'
import type { Row, Table } from './table'
import { type TextPlace, textSlice } from './text-slice'
import { type SheetPlace, SheetScanner } from './xlsx/cells'
import { pageOf, type StringPage, StringScanner, tableInPages } from './xlsx/shared-strings'
import { sheetReader, withStrings } from './xlsx/sheet'
import { damagedWorkbook, slicesOf, type XmlWalker } from './xlsx/xml'

export type Cursor = {
  /** Inflating cannot begin in the middle, so packed contents are first stored as they unpack. */
  unpacked?: { content?: StoredFile; strings?: StoredFile }
  strings?: { pages: StringPage[]; offset: number; path: string[]; isDone: boolean }
  sheet?: SheetPlace & { offset: number }
  text?: TextPlace
}

/** `checkIn` is called after every few tenths of a second of work. `folder` takes the files that are made on the way. */
export type Desk = { files: Files; folder: string; checkIn: () => Promise<void> }

/** A slice that only prepares has no rows. Those of another end with the next cursor, or with none after the last. */
export type Slice = { cursor: Cursor } | { reader: Table; rows: AsyncGenerator<Row[], Cursor | undefined> }

export async function nextSlice(desk: Desk, source: Source, format: TextFormat, cursor: Cursor): Promise<Slice> {
  const { unpacked } = cursor
  const content = source.content.packing ? unpacked?.content : source.content.file
  if (!content) return { cursor: { unpacked: { content: await unpack(desk, source.content) } } }
  if (source.kind === 'text') {
    const { reader, rows } = textSlice(desk.files, content.name, source, format, cursor.text)
    async function* withCursor(): AsyncGenerator<Row[], Cursor | undefined> {
      const text = yield* rows
      return text && { ...cursor, text }
    }
    return { reader, rows: withCursor() }
  }
  if (source.strings?.packing && !cursor.strings?.isDone) {
    return unpacked?.strings
      ? { cursor: { ...cursor, strings: await storeStrings(desk, unpacked.strings, cursor.strings) } }
      : { cursor: { unpacked: { content, strings: await unpack(desk, source.strings) } } }
  }
  if (typeof format === 'string') throw new Error('A sheet has no layout')
  return sheetSlice(desk, content, source, format, cursor)
}

/** Passes chunks on, and checks in as they go by. */
export async function* checkingIn(desk: Desk, chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let bytes = 0
  for await (const chunk of chunks) {
    yield chunk
    bytes += chunk.length
    if (bytes < CHECK_IN_COPIED_BYTES) continue
    await desk.checkIn()
    bytes = 0
  }
}

/** The upload has been held to the limit by the sizes that it declares, and reading holds it to those. */
function unpack(desk: Desk, content: Content): Promise<StoredFile> {
  const chunks = new Unpacker(desk.files, content.file.bytes).read(content)
  return desk.files.write(desk.folder + uuid(), checkingIn(desk, chunks))
}

type Walk = { file: StoredFile; offset: number; walker: XmlWalker; element: string; depth: number }

/** Parses on from an offset until `isFull` between two elements, and gives the offset there. None at the end. */
async function walk(
  desk: Desk,
  { file, offset, walker, element, depth }: Walk,
  { isFull, isDone }: { isFull: () => boolean; isDone: () => boolean },
): Promise<number | undefined> {
  let [position, checkedIn] = [offset, offset]
  const { body } = await desk.files.read(file.name, offset > 0 ? { offset, length: file.bytes - offset } : undefined)
  for await (const { xml, bytes } of slicesOf(body, element)) {
    walker.write(xml)
    position += bytes
    if (isDone()) return undefined
    const isDue = position - offset >= SLICE_XML_BYTES || isFull()
    if (isDue && walker.path.length === depth && position < file.bytes) return position
    // No real row or string is so long. Without an end to it, the slice would have none either.
    if (position - offset > 3 * SLICE_XML_BYTES) throw damagedWorkbook()
    if (position - checkedIn < CHECK_IN_XML_BYTES) continue
    await desk.checkIn()
    checkedIn = position
  }
  walker.end()
  return undefined
}

async function storeStrings(desk: Desk, file: StoredFile, from: Cursor['strings']): Promise<Cursor['strings']> {
  const { strings, walker } = new StringScanner(from?.path)
  const offset = await walk(
    desk,
    { file, offset: from?.offset ?? 0, walker, element: 'si', depth: 1 },
    { isFull: () => strings.length >= SLICE_CELLS / 2, isDone: () => false },
  )
  const { name } = await desk.files.write(desk.folder + uuid(), pageOf(strings))
  const pages = [...(from?.pages ?? []), { name, count: strings.length }]
  return { pages, offset: offset ?? file.bytes, path: walker.path, isDone: offset === undefined }
}

function sheetSlice(desk: Desk, file: StoredFile, source: SheetSource, layout: Layout, cursor: Cursor): Slice {
  const scanner = new SheetScanner(source.formats, cursor.sheet)
  const { reader, accept } = sheetReader(layout, scanner)
  const table = tableInPages(cursor.strings?.pages ?? [], async (name) => (await desk.files.read(name)).arrayBuffer())
  async function* rows(): AsyncGenerator<Row[], Cursor | undefined> {
    const offset = await walk(
      desk,
      { file, offset: cursor.sheet?.offset ?? 0, walker: scanner.walker, element: 'row', depth: 2 },
      { isFull: () => scanner.size >= SLICE_CELLS, isDone: () => scanner.isDone },
    )
    for await (const block of withStrings(scanner.take(), table)) yield accept(block)
    return offset === undefined ? undefined : { ...cursor, sheet: { ...scanner.place(), offset } }
  }
  return { reader, rows: rows() }
}
