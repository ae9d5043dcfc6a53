// Makes the bytes that block.ts reads.

import { MAX_PACKED_ITEMS, MAX_PACKED_TEXT_BYTES } from '../../../platform/limits'
import { BLOCK_BYTES } from '../bitmaps'
import { type Bits, setBit } from '../bits'
import { endsFor, HEADER_BYTES, type Header, KINDS } from './block'
import type { Item, Value } from './values'

// Whole numbers, and amounts of money.
const SCALES = [1, 100]

/** The values of one block by position, of which at least one is set. Undefined where they are too many or too long. */
export function encodeBlock(values: Value[]): Bits | undefined {
  const sample = values.find((value) => value !== null)
  if (Array.isArray(sample)) return encodeLists(values)
  const distinct = new Set(values)
  distinct.delete(null)
  // A column holds values of one form.
  return typeof sample === 'string'
    ? encodeTexts(values, [...(distinct as Set<string>)].sort())
    : encodeNumbers(values, Float64Array.from(distinct as Set<number>).sort())
}

/** By their distance from the lowest, unless a dictionary is smaller. */
function encodeNumbers(values: Value[], sorted: Float64Array): Bits {
  const [lowest = 0, highest = 0] = [sorted[0], sorted.at(-1)]
  const scale = SCALES.find((times) =>
    sorted.every((value) => Math.abs(value * times) < 2 ** 51 && Math.round(value * times) / times === value),
  )
  if (scale) {
    const base = Math.round(lowest * scale)
    const size = Math.round(highest * scale) - base + 1
    if ((planesFor(size) - planesFor(sorted.length)) * BLOCK_BYTES <= sorted.byteLength) {
      const codeOf = (value: Value): number => Math.round(Number(value) * scale) - base
      return assemble([KINDS.steps, planesFor(size), size, base, scale], values, codeOf, new Uint8Array())
    }
  }
  const header: Header = [KINDS.numbers, planesFor(sorted.length), sorted.length, 0, 1]
  return assemble(header, values, coderFor([...sorted]), new Uint8Array(sorted.buffer))
}

function encodeTexts(values: Value[], sorted: string[]): Bits | undefined {
  const dictionary = dictionaryOf(sorted)
  const header: Header = [KINDS.texts, planesFor(sorted.length), sorted.length, dictionary?.length ?? 0, 1]
  return dictionary && assemble(header, values, coderFor(sorted), dictionary.bytes)
}

function encodeLists(values: Value[]): Bits | undefined {
  const sorted = [...new Set(values.flatMap((value) => (Array.isArray(value) ? value : [])))].sort()
  const dictionary = sorted.length > MAX_PACKED_ITEMS ? undefined : dictionaryOf(sorted)
  if (!dictionary) return undefined
  const bytes = assemble(
    [KINDS.lists, sorted.length, sorted.length, dictionary.length, 1],
    values,
    () => 0,
    dictionary.bytes,
  )
  const codeOf = coderFor(sorted)
  values.forEach((value, position) => {
    for (const item of Array.isArray(value) ? value : [])
      setBit(bytes, (HEADER_BYTES + (codeOf(item) + 1) * BLOCK_BYTES) * 8 + position)
  })
  return bytes
}

function planesFor(size: number): number {
  return size === 1 ? 0 : (size - 1).toString(2).length
}

function coderFor(sorted: Item[]): (value: Value) => number {
  const codes = new Map<Value, number>()
  for (const item of sorted) codes.set(item, codes.size)
  return (value) => codes.get(value) ?? 0
}

/** Where each text ends, and then the texts. */
function dictionaryOf(texts: string[]): { bytes: Uint8Array; length: number } | undefined {
  const joined = texts.join('')
  if (joined.length > MAX_PACKED_TEXT_BYTES) return undefined
  const Ends = endsFor(joined.length)
  const bytes = new Uint8Array(Ends.BYTES_PER_ELEMENT * texts.length + joined.length)
  const ends = new Ends(bytes.buffer, 0, texts.length)
  for (let i = 0, end = 0; i < texts.length; i++) {
    end += texts[i]?.length ?? 0
    ends[i] = end
  }
  for (let i = 0; i < joined.length; i++) bytes[ends.byteLength + i] = joined.charCodeAt(i)
  return { bytes, length: joined.length }
}

function assemble(header: Header, values: Value[], codeOf: (value: Value) => number, dictionary: Uint8Array): Bits {
  const dictionaryStart = HEADER_BYTES + (header[1] + 1) * BLOCK_BYTES
  const bytes = new Uint8Array(dictionaryStart + dictionary.length)
  new Float64Array(bytes.buffer, 0, header.length).set(header)
  bytes.set(dictionary, dictionaryStart)
  /** For each set bit of a 32-bit number, marks the position in a plane from `firstPlane` up. */
  const mark = (position: number, firstPlane: number, bits: number): void => {
    for (let rest = bits | 0; rest !== 0; rest &= rest - 1) {
      const at = HEADER_BYTES + (firstPlane + 31 - Math.clz32(rest & -rest)) * BLOCK_BYTES + (position >> 3)
      bytes[at] = (bytes[at] ?? 0) | (0x80 >> (position & 7))
    }
  }
  for (let position = 0; position < values.length; position++) {
    const value = values[position] ?? null
    if (value === null) continue
    const code = codeOf(value)
    mark(position, 0, 1)
    mark(position, 1, code)
    mark(position, 33, code / 2 ** 32)
  }
  return bytes
}
