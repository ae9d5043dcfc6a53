import { Parser } from 'saxen'
import type { TagbookError } from '../../../platform/errors'
import { KB } from '../../../platform/limits'
import { damaged } from '../archive/unpacker'
import { MAX_CELL_LENGTH, MAX_XML_DEPTH, MAX_XML_TEXT_BYTES } from '../limits'

export const damagedWorkbook = (): TagbookError => damaged('an Excel workbook')

/** Their values are as the file has them: `unescapeXml` gives the text. */
export type Attributes = Record<string, string | undefined>

/** Elements are named without their prefix. */
export type XmlHandlers = {
  open: (name: string, attributes: () => Attributes) => void
  close?: (name: string) => void
  text?: (text: string) => void
}

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" }
const LAST_CODE_POINT = 0x10ffff

/** saxen's own decoder garbles a reference to a character outside the first plane, such as an emoji. */
export function unescapeXml(raw: string): string {
  const text = raw.includes('\r') ? raw.replace(/\r\n?/g, '\n') : raw
  if (!text.includes('&')) return text
  return text.replace(/&(?:(amp|lt|gt|quot|apos)|#(\d+|x[\da-fA-F]+));/g, (whole, name, number) => {
    const code = Number(`0${number}`)
    return ENTITIES[name] ?? (code <= LAST_CODE_POINT ? String.fromCodePoint(code) : whole)
  })
}

/** Office writes a character that XML forbids as `_x000D_`. */
export function unescapeOffice(text: string): string {
  if (!text.includes('_x')) return text
  return text.replace(/_x([\da-fA-F]{4})_/g, (_, code) => String.fromCharCode(Number.parseInt(code, 16))).toWellFormed()
}

const localName = (name: string): string => name.slice(name.indexOf(':') + 1)

/** Parses XML piece by piece. It expands no entity that a document defines. */
export class XmlWalker {
  /** The elements that are open. Another walker can go on from them. */
  readonly path: string[] = []
  private readonly parser = new Parser()
  private unparsed = 0

  constructor({ open, close, text }: XmlHandlers, path: string[] = []) {
    this.parser
      .on('error', () => {
        throw damagedWorkbook()
      })
      .on('openTag', (name, attributes) => {
        if (this.path.push(name) > MAX_XML_DEPTH) throw damagedWorkbook()
        open(localName(name), attributes)
      })
      .on('closeTag', (name) => {
        this.unparsed = 0
        this.path.pop()
        close?.(localName(name))
      })
    if (text) this.parser.on('text', (raw) => text(unescapeXml(raw))).on('cdata', text)
    this.write(path.map((name) => `<${name}>`).join(''))
  }

  write(xml: string): void {
    // The parser keeps a comment or CDATA section until it has seen its end.
    this.unparsed += xml.length
    this.parser.write(xml)
    if (this.unparsed > MAX_XML_TEXT_BYTES) throw damagedWorkbook()
  }

  end(): void {
    this.parser.end()
  }
}

/** With `isClean`, the next slice starts with one of the elements that were asked for. */
export type XmlSlice = { xml: string; bytes: number; isClean: boolean }

const SLICE_BYTES = 64 * KB
const LESS_THAN = 0x3c
const LONGEST_NAME = 40

/** A document in slices that end before a tag, and where possible before one that opens `element`. */
export async function* slicesOf(chunks: AsyncIterable<Uint8Array>, element: string): AsyncGenerator<XmlSlice> {
  const [decoder, opening] = [new TextDecoder(), new RegExp(`^<(?:[\\w.-]+:)?${element}[\\s/>]`)]
  const before = (bytes: Uint8Array, end: number): number => (end > 0 ? bytes.lastIndexOf(LESS_THAN, end - 1) : -1)
  const opens = (bytes: Uint8Array, at: number): boolean =>
    opening.test(String.fromCharCode(...bytes.subarray(at, at + LONGEST_NAME)))
  let held = new Uint8Array(2 * SLICE_BYTES)
  let [length, due] = [0, SLICE_BYTES]
  for await (const chunk of chunks) {
    for (let start = 0; start < chunk.length; start += SLICE_BYTES) {
      const piece = chunk.subarray(start, start + SLICE_BYTES)
      if (length + piece.length > held.length) held = new Uint8Array(held.buffer.transfer(2 * held.length))
      held.set(piece, length)
      length += piece.length
      if (length < due) continue
      const bytes = held.subarray(0, length)
      let cut = before(bytes, length)
      while (cut > 0 && !opens(bytes, cut)) cut = before(bytes, cut)
      const isClean = cut > 0
      if (!isClean) cut = Math.max(0, before(bytes, length))
      if (cut > 0) yield { xml: decoder.decode(bytes.subarray(0, cut)), bytes: cut, isClean }
      held.copyWithin(0, cut, length)
      length -= cut
      due = length + SLICE_BYTES
      if (length > MAX_XML_TEXT_BYTES) throw damagedWorkbook()
    }
  }
  yield { xml: decoder.decode(held.subarray(0, length)), bytes: length, isClean: false }
}

/** Gathers the text of a string item: its runs, without the phonetic ones. */
export class RichText {
  private text = ''
  private isInText = false
  private isPhonetic = false

  open(name: string): void {
    if (name === 't') this.isInText = !this.isPhonetic
    else if (name === 'rPh') this.isPhonetic = true
  }

  close(name: string): void {
    if (name === 't') this.isInText = false
    else if (name === 'rPh') this.isPhonetic = false
  }

  /** What comes past the longest cell is dropped, as that cell fails its row anyway. */
  add(text: string): void {
    if (this.isInText && this.text.length <= MAX_CELL_LENGTH) this.text += unescapeOffice(text)
  }

  take(): string {
    const { text } = this
    this.text = ''
    return text
  }
}
