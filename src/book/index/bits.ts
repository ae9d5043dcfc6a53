/** A set of contacts' sequences, highest bit first, in a whole number of 32-bit words. */
export type Bits = Uint8Array<ArrayBuffer>

export type Words = Int32Array<ArrayBuffer>

export function wordsOf(bits: Bits): Words {
  return new Int32Array(bits.buffer, bits.byteOffset, bits.length / 4)
}

/** A copy, cut or padded to a length. */
export function resized(bits: Bits, length: number): Bits {
  const copy = new Uint8Array(length)
  copy.set(bits.subarray(0, length))
  return copy
}

/** In place of the first, whose length the result has. */
export function combine(how: 'all' | 'any' | 'without', bits: Bits, other: Bits): Bits {
  const [result, words] = [wordsOf(bits), wordsOf(other)]
  const length = Math.min(result.length, words.length)
  if (how === 'any') for (let i = 0; i < length; i++) result[i] = (result[i] ?? 0) | (words[i] ?? 0)
  else if (how === 'all') for (let i = 0; i < length; i++) result[i] = (result[i] ?? 0) & (words[i] ?? 0)
  else for (let i = 0; i < length; i++) result[i] = (result[i] ?? 0) & ~(words[i] ?? 0)
  if (how === 'all') result.fill(0, length)
  return bits
}

/** In place. */
export function invert(bits: Bits): Bits {
  const words = wordsOf(bits)
  for (let i = 0; i < words.length; i++) words[i] = ~(words[i] ?? 0)
  return bits
}

/** A position outside the set is passed over. */
export function setBit(bits: Bits, position: number, isSet = true): void {
  const [at, mask] = [position >>> 3, 0x80 >> (position & 7)]
  bits[at] = isSet ? (bits[at] ?? 0) | mask : (bits[at] ?? 0) & ~mask
}

export function hasBit(bits: Bits, position: number): boolean {
  return ((bits[position >>> 3] ?? 0) & (0x80 >> (position & 7))) !== 0
}

export function countWord(word: number): number {
  const pairs = (word - ((word >>> 1) & 0x55555555)) | 0
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333)
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24
}

/** How many positions are in both. */
export function countShared(bits: Bits, other: Bits): number {
  let count = 0
  const [a, b] = [wordsOf(bits), wordsOf(other)]
  for (let i = Math.min(a.length, b.length) - 1; i >= 0; i--) count += countWord((a[i] ?? 0) & (b[i] ?? 0))
  return count
}

export function countBits(bits: Bits): number {
  return countShared(bits, bits)
}

/** How many set positions are lower than `end`, which may lie outside the set. */
export function countBelow(bits: Bits, end: number): number {
  const wholeBytes = Math.min(Math.max(Math.floor(end / 32) * 4, 0), bits.length)
  return countBits(bits.subarray(0, wholeBytes)) + positions(bits, { from: wholeBytes * 8, to: end - 1 }).length
}

/** Both ends are included, and either may lie outside the set. */
export type Span = { from?: number; to?: number; descending?: boolean; limit?: number }

/** The first set positions of a span. */
export function positions(bits: Bits, { from = 0, to = Infinity, descending, limit = Infinity }: Span = {}): number[] {
  const [found, words]: [number[], Words] = [[], wordsOf(bits)]
  const [low, high] = [Math.max(from, 0), Math.min(to, bits.length * 8 - 1)]
  const step = descending ? -1 : 1
  for (let at = descending ? high : low; at >= low && at <= high && found.length < limit; at += step) {
    if (words[at >>> 5] === 0) at += descending ? -(at & 31) : 31 - (at & 31)
    else if (hasBit(bits, at)) found.push(at)
  }
  return found
}
