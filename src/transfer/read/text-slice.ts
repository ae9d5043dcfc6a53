// Reads a large text file in slices. Each ends between two rows, so that a new reader can go on from its offset.
import type { Files } from '../../platform/files/files'
import { MAX_ROW_LENGTH } from '../limits'
import { checkCells, readerFor, type TextFormat } from './file'
import { MAX_SLICE_LINES, MAX_SLICE_TEXT_BYTES, SLICE_LINES, SLICE_TEXT_BYTES, TEXT_BLOCK_BYTES } from './limits'
import type { TextSource } from './source'
import type { Row, Table } from './table'

/** `isCr` is for the files of old Macs, whose lines end with CR alone. */
export type TextPlace = { offset: number; line: number; isCr?: boolean | undefined }

// Few enough that their rows die young.
const LINES_AT_ONCE = 2000

/** The rows end with the place of the next slice, if there is one. */
export function textSlice(
  files: Files,
  name: string,
  source: TextSource,
  format: TextFormat,
  from: TextPlace = { offset: 0, line: 0 },
): { reader: Table; rows: AsyncGenerator<Row[], TextPlace | undefined> } {
  const reader = readerFor(format)
  const endsRow = (text: string): boolean =>
    format === 'vcf' ? /^END:VCARD\s*$/i.test(text) : (reader.isBetweenRows?.() ?? true)
  const checked = (rows: Row[]): Row[] => rows.map((row) => checkCells(row, source.encoding))

  async function* rows(): AsyncGenerator<Row[], TextPlace | undefined> {
    const blocks = new LineBlocks(files, name, source, from)
    let { line } = from
    while (blocks.end < source.bytes) {
      const lines = await blocks.next()
      const bytes = blocks.end - from.offset
      let read: Row[] = []
      for (const [i, text] of lines.entries()) {
        for (const row of reader.push(text, ++line)) read.push(row)
        // Late in the block, so that little of it is read twice.
        const isDue = line - from.line >= SLICE_LINES || (bytes >= SLICE_TEXT_BYTES && i >= 0.9 * lines.length - 1)
        // Only a card or a quote that never ends can run on for so long. It fails, as at the end of a file.
        if (isDue && (endsRow(text) || bytes > MAX_SLICE_TEXT_BYTES || line - from.line > MAX_SLICE_LINES)) {
          yield checked([...read, ...reader.end()])
          return { offset: blocks.endOfLine(i), line, isCr: blocks.isCr }
        }
        if (line % LINES_AT_ONCE > 0) continue
        yield checked(read)
        read = []
      }
      yield checked(read)
    }
    yield checked(reader.end())
    return undefined
  }
  return { reader, rows: rows() }
}

/** The same lines as `linesOf` gives, from any offset at which one starts. */
class LineBlocks {
  /** The offset after the lines that were last given. */
  end: number
  isCr: boolean | undefined
  private ends: number[] = []
  private readonly unitBytes: number

  constructor(
    private readonly files: Files,
    private readonly name: string,
    private readonly source: TextSource,
    from: TextPlace,
  ) {
    this.end = from.offset
    this.isCr = from.isCr
    this.unitBytes = source.encoding.name.startsWith('utf-16') ? 2 : 1
  }

  endOfLine(index: number): number {
    return this.ends[index] ?? this.end
  }

  async next(): Promise<string[]> {
    const start = this.end
    const bytes = await this.scan(start)
    const isLast = start + bytes.length >= this.source.bytes
    const whole = isLast || this.ends.length === 0 ? bytes : bytes.subarray(0, (this.ends.at(-1) ?? 0) - start)
    const text = new TextDecoder(this.source.encoding.name, { fatal: false, ignoreBOM: start > 0 }).decode(whole)
    this.end = start + whole.length
    if (!isLast && this.ends.length === 0) {
      await this.skipRestOfLine()
      return [text.slice(0, MAX_ROW_LENGTH + 1)]
    }
    const lines = text.split(this.isCr ? /\r\n?|\n/ : '\n')
    // DOS programs end a file with Ctrl-Z.
    const rest = lines.pop()?.replace('\x1a', '')
    if (rest) lines.push(rest)
    return lines
  }

  private async skipRestOfLine(): Promise<void> {
    while (this.ends.length === 0 && this.end < this.source.bytes) {
      const { length } = await this.scan(this.end)
      this.end = this.ends[0] ?? this.end + length
    }
  }

  /** Reads a block, and finds the offsets at which its lines end. */
  private async scan(offset: number): Promise<Uint8Array> {
    const bytes = await (await this.files.read(this.name, { offset, length: TEXT_BLOCK_BYTES })).bytes()
    // With one character for each byte, or for two of UTF-16, a place in the text is a place in the file.
    const encoding = this.unitBytes === 2 ? this.source.encoding.name : 'latin1'
    const units = new TextDecoder(encoding, { fatal: false, ignoreBOM: true }).decode(bytes)
    const first = this.isCr === undefined ? /\n|\r(?=[^\r\n])/.exec(units)?.[0] : undefined
    if (first) this.isCr = first === '\r'
    this.ends = []
    // A CR at the very end may have its LF in the next block.
    for (const lineEnd = this.isCr ? /\r\n|\r(?!$)|\n/g : /\n/g; lineEnd.test(units); ) {
      this.ends.push(offset + this.unitBytes * lineEnd.lastIndex)
    }
    return bytes
  }
}
