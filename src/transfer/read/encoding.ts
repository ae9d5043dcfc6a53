import { refuseBinary } from './binary'
import { guessCodePage } from './code-page'
import type { Encoding } from './table'

const HEAD_BYTES = 2048
const SAMPLE_WORDS = 2000
const LONGEST_WORD = 60

/** Watches a file go by and finds its encoding. The one byte that is not UTF-8 may be its last. */
export class EncodingSurvey {
  private readonly head: number[] = []
  private readonly utf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: false })
  private isUtf8 = true
  /** Words that hold bytes above 127. */
  private readonly words: Uint8Array[] = []
  private word: number[] = []
  private isWordAscii = true

  /** Passes the chunks on. A file that is no text is refused at its start. */
  async *watch(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunks) {
      if (this.head.length < HEAD_BYTES) {
        this.head.push(...chunk.subarray(0, HEAD_BYTES - this.head.length))
        if (this.head.length === HEAD_BYTES) this.checkHead()
      }
      if (!this.isPlainAscii(chunk)) this.collectWords(chunk)
      yield chunk
    }
    this.checkHead()
    this.isPlainAscii(undefined)
    this.collectWords(new Uint8Array(1))
  }

  result(): Encoding {
    const utf16 = this.utf16()
    if (utf16) return { name: utf16 }
    if (this.isUtf8) return { name: 'utf-8' }
    const lenient = new TextDecoder()
    const whole = this.words.filter((word) => !lenient.decode(word).includes('\ufffd'))
    const hasMark = String.fromCharCode(...this.head.slice(0, 3)) === '\xef\xbb\xbf'
    if (!hasMark && whole.length <= this.words.length / 2) {
      const guess = guessCodePage(this.words)
      const isMixed = whole.length > 0 && guess.name.startsWith('windows-')
      return isMixed
        ? {
            ...guess,
            warning: {
              code: 'encoding_mixed',
              message: `The file is ${guess.name}, but "${lenient.decode(whole[0])}" in it is UTF-8, and will be garbled.`,
            },
          }
        : guess
    }
    return {
      name: 'utf-8',
      isDamaged: true,
      warning: {
        code: 'encoding_mixed',
        message: 'The file is UTF-8, but not all of it. The rows that are not will fail.',
      },
    }
  }

  private checkHead(): void {
    refuseBinary(new Uint8Array(this.head), this.utf16() !== undefined)
  }

  /** By its byte-order mark, or by the NUL beside each ASCII character. */
  private utf16(): string | undefined {
    const [first, second] = this.head
    const zeros = (parity: number): number => this.head.filter((byte, i) => byte === 0 && i % 2 === parity).length
    const isZeroAt = (parity: number): boolean =>
      zeros(parity) > this.head.length / 4 && zeros(1 - parity) < zeros(parity) / 10
    if ((first === 0xff && second === 0xfe) || isZeroAt(1)) return 'utf-16le'
    return (first === 0xfe && second === 0xff) || isZeroAt(0) ? 'utf-16be' : undefined
  }

  /** Also notes where the file stops being UTF-8. Small chunks may end inside a word, and never count as plain. */
  private isPlainAscii(chunk: Uint8Array | undefined): boolean {
    if (!this.isUtf8) return false
    try {
      const { length } = this.utf8.decode(chunk, { stream: chunk !== undefined })
      const isPlain = length === chunk?.length && length > HEAD_BYTES && this.isWordAscii
      if (isPlain) this.word = []
      return isPlain
    } catch {
      this.isUtf8 = false
      return false
    }
  }

  /** From 64 up are the letters, and the bytes that can end a two-byte Asian character. */
  private collectWords(chunk: Uint8Array): void {
    for (let i = 0; i < chunk.length && this.words.length < SAMPLE_WORDS; i++) {
      const byte = chunk[i] ?? 0
      if (byte >= 64) {
        if (this.word.length < LONGEST_WORD) this.word.push(byte)
        if (byte > 127) this.isWordAscii = false
      } else if (this.word.length > 0) {
        if (!this.isWordAscii) this.words.push(new Uint8Array(this.word))
        this.word = []
        this.isWordAscii = true
      }
    }
  }
}
