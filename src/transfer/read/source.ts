// A source is one table of an upload: a text file or a sheet, alone or in an archive.
import type { Content, Unpacker } from './archive/unpacker'
import type { LayoutHints } from './csv-layout'
import { EncodingSurvey } from './encoding'
import { openFile, type TextFormat } from './file'
import { RowTally } from './row-tally'
import type { Encoding, Row, Table } from './table'
import { tableInXml } from './xlsx/shared-strings'
import { openSheet } from './xlsx/sheet'
import type { NumberFormats, Sheet } from './xlsx/workbook'

/** Plain data, so that a job can store it. `bytes` is how much there is to parse. */
export type TextSource = { kind: 'text'; content: Content; bytes: number; encoding: Encoding }
export type SheetSource = {
  kind: 'sheet'
  content: Content
  bytes: number
  strings: Content | undefined
  formats: NumberFormats
}
export type Source = TextSource | SheetSource

/** A source, with what was learnt on finding it. `countRows` counts the header too, and may be a little off. */
export type Found = {
  source: Source
  countRows: (format: Table['format']) => Promise<number>
  workbook?: { sheets: Sheet[]; chosen: string }
}

export type Hints = LayoutHints & {
  encoding?: string | undefined
  sheet?: string | undefined
  member?: string | undefined
}

/** `close` is for a caller that does not read to the end. */
export type OpenSource = {
  format: TextFormat
  reader: Table
  rows: AsyncGenerator<Row[]>
  close: () => Promise<unknown>
}

/** Watches all of a text go by, because its encoding is only certain at its end. */
export class TextSurvey {
  private readonly encodings = new EncodingSurvey()
  private readonly tally = new RowTally()

  watch(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    return this.tally.watch(this.encodings.watch(chunks))
  }

  result(content: Content, hints: Hints): Found {
    const encoding = hints.encoding ? { name: hints.encoding, isDamaged: true } : this.encodings.result()
    return {
      source: { kind: 'text', content, bytes: this.tally.bytes, encoding },
      countRows: async (format) => this.tally.rowsAs(format),
    }
  }
}

/** Reads a source from its start, in one go. */
export async function openSource(unpacker: Unpacker, source: Source, hints: Hints): Promise<OpenSource> {
  const chunks = unpacker.read(source.content)
  const close = (): Promise<unknown> => chunks.return(undefined)
  if (source.kind === 'text') return { ...(await openFile(chunks, source.encoding, hints)), close }
  const { strings, formats } = source
  async function* xml(): AsyncGenerator<Uint8Array> {
    if (strings) yield* unpacker.read(strings)
  }
  return { ...(await openSheet(chunks, formats, tableInXml(xml), hints)), close }
}
