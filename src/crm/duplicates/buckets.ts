// Sorts contacts by the hashes of their keys. An entry takes 8 bytes, so a million contacts fit in memory as their text would not.

/** FNV-1a. */
function hashOf(text: string): number {
  let hash = 0x811c9dc5
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193)
  return hash
}

export class Buckets {
  /** A sequence and then a hash, which as one little-endian number sort by hash. */
  private entries: Uint32Array<ArrayBuffer>
  private length = 0

  constructor(expected: number) {
    this.entries = new Uint32Array(2 * Math.max(expected, 16))
  }

  add(key: string, sequence: number): void {
    if (this.length === this.entries.length) {
      this.entries = new Uint32Array(this.entries.buffer.transfer(8 * Math.ceil((this.length / 2) * 1.25)))
    }
    this.entries[this.length++] = sequence
    this.entries[this.length++] = hashOf(key)
  }

  /** The sequences that share a hash, lowest first and up to `most` of each. It frees the entries as it ends. */
  *shared(most: number): Generator<number[]> {
    const { entries, length } = this
    new BigUint64Array(entries.buffer, 0, length / 2).sort()
    for (let start = 0, end = 2; start < length; start = end, end += 2) {
      while (end < length && entries[end + 1] === entries[start + 1]) end += 2
      if (end - start === 2) continue
      const sequences = new Set<number>()
      for (let at = start; at < end && sequences.size < most; at += 2) sequences.add(entries[at] ?? 0)
      if (sequences.size > 1) yield [...sequences]
    }
    entries.buffer.transfer(0)
  }
}
