// The contacts that one slice of a dry run has met, as hashes of 8 bytes. A later slice reads them back, so the memory
// does not grow with the file.

/** Two runs of FNV-1a with different primes, in the 53 bits that a number holds. */
function hashOf(text: string): number {
  let [low, high] = [0x811c9dc5, 0x9e3779b9]
  for (let i = 0; i < text.length; i++) {
    low = Math.imul(low ^ text.charCodeAt(i), 0x01000193)
    high = Math.imul(high ^ text.charCodeAt(i), 0x5bd1e995)
    high ^= high >>> 15
  }
  return (high >>> 11) * 2 ** 32 + (low >>> 0)
}

export class Seen<Kind extends string> {
  /** The hashes of one contact share their entry. */
  private readonly entries = new Map<number, { kind: Kind | undefined }>()

  /** Says whether the contact that goes by these names is new, for this kind. */
  add(kind: Kind, names: string[]): boolean {
    const hashes = names.map((name) => hashOf(`${kind} ${name}`))
    const isNew = !hashes.some((hash) => this.entries.has(hash))
    const entry = { kind: isNew ? kind : undefined }
    for (const hash of hashes) if (!this.entries.has(hash)) this.entries.set(hash, entry)
    return isNew
  }

  /** The kind of each contact that counted as new here, though another slice has it. None is given twice. */
  *takeShared(other: ArrayBuffer): Generator<Kind> {
    for (const hash of new Float64Array(other)) {
      const entry = this.entries.get(hash)
      if (entry?.kind === undefined) continue
      yield entry.kind
      entry.kind = undefined
    }
  }

  bytes(): Uint8Array {
    return new Uint8Array(Float64Array.from(this.entries.keys()).buffer)
  }
}
