// One column of 2,048 contacts, as a bit-sliced index (O'Neil and Quass, SIGMOD 1997). Each value has a code, in the
// order of the values, and each bit of the codes is a bitmap: a plane. So 32 contacts are compared in one step.
// A column of lists has a plane for each item instead.
//
// The bytes are a header, the bitmap of those who have a value, the planes from the lowest bit up, and a dictionary.

import { BLOCK_BITS, BLOCK_BYTES } from '../bitmaps'
import { type Bits, countWord, hasBit, positions, type Words, wordsOf } from '../bits'
import { type Item, textOf, type Value } from './values'

/** `steps` has no dictionary: a code stands for (base + code) / scale. */
export const KINDS = { steps: 0, numbers: 1, texts: 2, lists: 3 } as const

/** Each is stored as a double. `size` is the number of codes. For texts and lists, `base` is the length of all the texts. */
export type Header = [kind: number, planes: number, size: number, base: number, scale: number]

export const HEADER_BYTES = 5 * 8

/** An end that is left out is open. */
export type Range = { from?: Item; above?: Item; to?: Item; below?: Item }

/** How a dictionary of this length stores where each text ends. */
export function endsFor(length: number): Uint16ArrayConstructor | Uint32ArrayConstructor {
  return length < 2 ** 16 ? Uint16Array : Uint32Array
}

const WORDS = BLOCK_BYTES / 4

export class Block {
  readonly size: number
  /** Who has a value. */
  readonly present: Bits
  private readonly kind: number
  private readonly planeCount: number
  private readonly base: number
  private readonly scale: number
  /** `present`, then the planes. */
  private readonly words: Words
  /** The numbers, or where each text ends. */
  private readonly entries: Float64Array | Uint16Array | Uint32Array
  private readonly textStart: number

  constructor(readonly bytes: Bits) {
    const [kind = 0, planes = 0, size = 0, base = 0, scale = 1] = new Float64Array(bytes.buffer, 0, 5)
    ;[this.kind, this.planeCount, this.size, this.base, this.scale] = [kind, planes, size, base, scale]
    const end = HEADER_BYTES + (planes + 1) * BLOCK_BYTES
    this.present = bytes.subarray(HEADER_BYTES, HEADER_BYTES + BLOCK_BYTES)
    this.words = wordsOf(bytes.subarray(HEADER_BYTES, end))
    this.entries =
      kind === KINDS.numbers
        ? new Float64Array(bytes.buffer, end, size)
        : new (endsFor(base))(bytes.buffer, end, kind === KINDS.steps ? 0 : size)
    this.textStart = end + this.entries.byteLength
  }

  itemOf(code: number): Item {
    if (this.kind === KINDS.steps) return (this.base + code) / this.scale
    const entry = this.entries[code] ?? 0
    if (this.kind === KINDS.numbers) return entry
    const start = code === 0 ? 0 : (this.entries[code - 1] ?? 0)
    return textOf(this.bytes.subarray(this.textStart + start, this.textStart + entry))
  }

  itemAt(position: number): Item {
    let code = 0
    for (let plane = this.planeCount; plane > 0; plane--) code = code * 2 + Number(this.has(plane, position))
    return this.itemOf(code)
  }

  /** By position. */
  values(): Value[] {
    const values = Array<Value>(BLOCK_BITS).fill(null)
    const items = this.kind === KINDS.steps ? [] : Array.from({ length: this.size }, (_, code) => this.itemOf(code))
    const codes = this.kind === KINDS.lists ? undefined : this.codes()
    for (let position = 0; position < BLOCK_BITS; position++) {
      if (!hasBit(this.present, position)) continue
      const code = codes?.[position]
      values[position] =
        code === undefined
          ? items.filter((_, item) => this.has(item + 1, position)).map(String)
          : (items[code] ?? this.itemOf(code))
    }
    return values
  }

  /** Adds those with a value in the range, or with an item in it, to the words from `start` on. */
  match({ from, above, to, below }: Range, into: Words, start = 0): void {
    const low = from !== undefined ? this.firstCode(from, false) : above !== undefined ? this.firstCode(above, true) : 0
    const high =
      to !== undefined ? this.firstCode(to, true) : below !== undefined ? this.firstCode(below, false) : this.size
    if ((from ?? above ?? to ?? below) === undefined) this.addPlane(0, into, start)
    else if (this.kind === KINDS.lists) for (let code = low; code < high; code++) this.addPlane(code + 1, into, start)
    else if (low < high) this.matchCodes(low, high - 1, into, start)
  }

  /** The same as `present`, but for lists that hold nothing but values of the wrong type. */
  withItems(): Bits {
    if (this.kind !== KINDS.lists) return this.present
    const bits = new Uint8Array(BLOCK_BYTES)
    this.match({ from: '' }, wordsOf(bits))
    return bits
  }

  /** Tells how many of these contacts have each value or item. */
  count(among: Words, tell: (item: Item, count: number) => void): void {
    if (this.kind === KINDS.lists) {
      for (let code = 0; code < this.size; code++) {
        const count = this.narrow(among, code + 1, true, fromWords)
        if (count > 0) tell(this.itemOf(code), count)
      }
      return
    }
    this.split(this.planeCount, 0, this.narrow(among, 0, true, levelWords(this.planeCount)), tell)
  }

  /** The positions of the first of these contacts, who all have a value, by value and then by position. In no order. */
  first(among: Bits, limit: number, descending: boolean): number[] {
    const few = positions(among, { limit: limit + 1 })
    if (few.length <= limit) return few
    const [taken, tied] = [new Uint8Array(BLOCK_BYTES), among.slice()]
    const [takenWords, tiedWords] = [wordsOf(taken), wordsOf(tied)]
    let wanted = limit
    for (let plane = this.planeCount; plane > 0; plane--) {
      const better = this.narrow(tiedWords, plane, descending, fromWords)
      if (better >= wanted) tiedWords.set(fromWords)
      else {
        for (let i = 0; i < WORDS; i++) takenWords[i] = (takenWords[i] ?? 0) | (fromWords[i] ?? 0)
        this.narrow(tiedWords, plane, !descending, tiedWords)
        wanted -= better
      }
    }
    return [...positions(taken), ...positions(tied, { descending, limit: wanted })]
  }

  /** Halves the contacts of a level plane by plane, and follows no half that is empty. */
  private split(plane: number, code: number, count: number, tell: (item: Item, count: number) => void): void {
    if (count > 0 && plane === 0) tell(this.itemOf(code), count)
    if (count === 0 || plane === 0) return
    const whole = levelWords(plane)
    const half = levelWords(plane - 1)
    const ones = this.narrow(whole, plane, true, half)
    this.split(plane - 1, code * 2 + 1, ones, tell)
    if (ones < count && plane > 1) this.narrow(whole, plane, false, half)
    this.split(plane - 1, code * 2, count - ones, tell)
  }

  private addPlane(plane: number, into: Words, start: number): void {
    for (let i = 0; i < WORDS; i++) into[start + i] = (into[start + i] ?? 0) | (this.words[plane * WORDS + i] ?? 0)
  }

  private has(plane: number, position: number): boolean {
    return hasBit(this.bytes, (HEADER_BYTES + plane * BLOCK_BYTES) * 8 + position)
  }

  private codes(): Float64Array {
    const codes = new Float64Array(BLOCK_BITS)
    for (let plane = 1, worth = 1; plane <= this.planeCount; plane++, worth *= 2) {
      for (let at = 0; at < BLOCK_BYTES; at++) {
        const byte = this.bytes[HEADER_BYTES + plane * BLOCK_BYTES + at] ?? 0
        for (let bit = 0; bit < 8; bit++)
          codes[at * 8 + bit] = (codes[at * 8 + bit] ?? 0) + worth * ((byte >> (7 - bit)) & 1)
      }
    }
    return codes
  }

  /** The first code whose value is at least `item`, or with `isAbove` more than it. */
  private firstCode(item: Item, isAbove: boolean): number {
    let low = 0
    let high = this.size
    while (low < high) {
      const middle = low + Math.floor((high - low) / 2)
      const difference = typeof item === 'string' ? this.compareText(middle, item) : Number(this.itemOf(middle)) - item
      if (isAbove ? difference > 0 : difference >= 0) high = middle
      else low = middle + 1
    }
    return low
  }

  /** Without making a string of the entry, which would take most of a search's time. */
  private compareText(code: number, text: string): number {
    const start = code === 0 ? 0 : (this.entries[code - 1] ?? 0)
    const length = (this.entries[code] ?? 0) - start
    for (let i = 0; i < length && i < text.length; i++) {
      const difference = (this.bytes[this.textStart + start + i] ?? 0) - text.charCodeAt(i)
      if (difference !== 0) return difference
    }
    return length - text.length
  }

  /**
   * Compares 32 contacts at a time with both ends, from the highest bit down. Mostly all have parted from the ends after a
   * few bits, however many the codes have.
   */
  private matchCodes(lowest: number, highest: number, into: Words, start: number): void {
    const { words, planeCount } = this
    for (let plane = 1, [low, high] = [lowest, highest]; plane <= planeCount; plane++) {
      lowBits[plane] = -(low % 2)
      highBits[plane] = -(high % 2)
      low = Math.floor(low / 2)
      high = Math.floor(high / 2)
    }
    const [hasLow, hasHigh] = [lowest > 0 ? -1 : 0, highest < this.size - 1 ? -1 : 0]
    for (let i = 0; i < WORDS; i++) {
      let inside = words[i] ?? 0
      let atLow = inside & hasLow
      let atHigh = inside & hasHigh
      for (let plane = planeCount; plane > 0 && (atLow | atHigh) !== 0; plane--) {
        const word = words[plane * WORDS + i] ?? 0
        const fromLow = atLow & (word ^ (lowBits[plane] ?? 0))
        const fromHigh = atHigh & (word ^ (highBits[plane] ?? 0))
        inside &= ~((fromLow & ~word) | (fromHigh & word))
        atLow ^= fromLow
        atHigh ^= fromHigh
      }
      into[start + i] = (into[start + i] ?? 0) | inside
    }
  }

  /** Keeps those who have, or lack, a plane's bit, and counts them. Plane 0 is `present`. */
  private narrow(among: Words, plane: number, hasIt: boolean, into: Words): number {
    const [{ words }, start, flip] = [this, plane * WORDS, hasIt ? 0 : -1]
    let count = 0
    for (let i = 0; i < WORDS; i++) {
      const word = (among[i] ?? 0) & ((words[start + i] ?? 0) ^ flip)
      into[i] = word
      count += countWord(word)
    }
    return count
  }
}

// Room to work in, since making an array for each block would take longer than the work.
const fromWords = new Int32Array(WORDS)
/** By plane: all ones where a code has that bit. */
const [lowBits, highBits] = [new Int32Array(64), new Int32Array(64)]
const levels: Words[] = []

function levelWords(level: number): Words {
  levels[level] ??= new Int32Array(WORDS)
  return levels[level]
}
