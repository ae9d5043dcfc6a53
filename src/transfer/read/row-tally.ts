import type { Table } from './table'

const [LF, CR, QUOTE, COLON] = [10, 13, 34, 58]
// What can stand before a quote that opens a cell, or before the second of two.
const BEFORE_QUOTE = new Set([...'\n\r,;\t|"'].map((mark) => mark.charCodeAt(0)))
// `END:` in either case, as one number.
const [END, ANY_CASE] = [0x454e443a, ~0x20202000]

/**
 * Counts a text file's rows as its bytes go by, without parsing them. It is right for a well-formed file, and close
 * for others. Passing over NUL makes it work for UTF-16 too.
 */
export class RowTally {
  bytes = 0
  private counts = { lines: 0, records: 0, cards: 0 }
  private recent = LF
  private isQuoted = false

  async *watch(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunks) {
      this.bytes += chunk.length
      this.add(chunk)
      yield chunk
    }
    this.add(Uint8Array.of(LF))
  }

  /** With the header and any title. */
  rowsAs(format: Table['format']): number {
    if (format === 'vcf') return this.counts.cards
    return format === 'ndjson' ? this.counts.lines : this.counts.records
  }

  private add(chunk: Uint8Array): void {
    let { recent, isQuoted, counts } = this
    for (let i = 0; i < chunk.length; i++) {
      const byte = chunk[i] ?? 0
      if (byte <= COLON) {
        if (byte === 0) continue
        const last = recent & 0xff
        if (byte === QUOTE) isQuoted = !isQuoted && BEFORE_QUOTE.has(last)
        else if (byte === COLON)
          counts.cards += Number((((recent << 8) | byte) & ANY_CASE) === END && recent >>> 24 <= CR)
        else if ((byte === LF || byte === CR) && last !== LF && last !== CR) {
          counts.lines++
          if (!isQuoted) counts.records++
        }
      }
      recent = (recent << 8) | byte
    }
    Object.assign(this, { recent, isQuoted })
  }
}
