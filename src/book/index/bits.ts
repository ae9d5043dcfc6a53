/** A set of positions, highest bit first, in a whole number of 32-bit words. */
export type Bits = Uint8Array<ArrayBuffer>

/** Intersects or unites sets of one length, in place of the first. */
export function combine(match: 'all' | 'any', [first, ...others]: Bits[]): Bits {
  if (!first) throw new Error('Nothing to combine')
  const result = new Int32Array(first.buffer)
  for (const other of others) {
    const words = new Int32Array(other.buffer)
    if (match === 'all') for (let i = 0; i < result.length; i++) result[i] = (result[i] ?? 0) & (words[i] ?? 0)
    else for (let i = 0; i < result.length; i++) result[i] = (result[i] ?? 0) | (words[i] ?? 0)
  }
  return first
}

/** In place. */
export function invert(bits: Bits): Bits {
  const words = new Int32Array(bits.buffer)
  for (let i = 0; i < words.length; i++) words[i] = ~(words[i] ?? 0)
  return bits
}

export function countBits(bits: Bits): number {
  let count = 0
  const words = new Int32Array(bits.buffer)
  for (let i = 0; i < words.length; i++) {
    const word = words[i] ?? 0
    const pairs = (word - ((word >>> 1) & 0x55555555)) | 0
    const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333)
    count += Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24
  }
  return count
}

/** How many set positions are lower than `end`, which may lie outside the set. */
export function countBelow(bits: Bits, end: number): number {
  const wholeBytes = Math.min(Math.max(Math.floor(end / 32) * 4, 0), bits.length)
  return countBits(bits.slice(0, wholeBytes)) + [...positions(bits, wholeBytes * 8, end - 1, false)].length
}

/** The set positions from `from` to `to`, both included. Either may lie outside the set. */
export function* positions(bits: Bits, from: number, to: number, descending: boolean): Generator<number> {
  const [low, high] = [Math.max(from, 0), Math.min(to, bits.length * 8 - 1)]
  const step = descending ? -1 : 1
  for (let position = descending ? high : low; position >= low && position <= high; position += step) {
    const byte = bits[position >>> 3] ?? 0
    if (byte === 0) position = descending ? position & ~7 : position | 7
    else if (byte & (0x80 >> (position & 7))) yield position
  }
}
