// A list of groups of contacts, packed into one array: for each its reason, its size and its sequences.
import { REASONS, type Reason } from './schemas'

export type Group = { reason: Reason; sequences: number[] }

/** A group's place in the list: its sequences, as no two groups have the same. */
export type Position = number[]

function compare(a: ArrayLike<number>, b: ArrayLike<number>): number {
  for (let i = 0; i < a.length && i < b.length; i++) if (a[i] !== b[i]) return (a[i] ?? 0) - (b[i] ?? 0)
  return a.length - b.length
}

export class Groups {
  private constructor(readonly packed: Uint32Array<ArrayBuffer>) {}

  static fromBytes(bytes: Uint8Array<ArrayBuffer>): Groups {
    return new Groups(new Uint32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4))
  }

  /** Puts them in order. Of two with the same contacts, the one that came first stays. */
  static async of(groups: AsyncIterable<Group[]>): Promise<Groups> {
    let [found, length] = [new Uint32Array(1024), 0]
    const starts: number[] = []
    for await (const some of groups) {
      for (const { reason, sequences } of some) {
        if (length + 2 + sequences.length > found.length)
          found = new Uint32Array(found.buffer.transfer(8 * found.length))
        found.set([REASONS.indexOf(reason), sequences.length, ...sequences], length)
        starts.push(length)
        length += 2 + sequences.length
      }
    }
    const sequencesAt = (start: number): Uint32Array => found.subarray(start + 2, start + 2 + (found[start + 1] ?? 0))
    const order = (a: number, b: number): number =>
      (found[a + 2] ?? 0) - (found[b + 2] ?? 0) || compare(sequencesAt(a), sequencesAt(b))
    const packed = new Uint32Array(length)
    let end = 0
    for (const [i, start] of starts.sort(order).entries()) {
      if (i > 0 && order(starts[i - 1] ?? 0, start) === 0) continue
      const group = found.subarray(start, start + 2 + (found[start + 1] ?? 0))
      packed.set(group, end)
      end += group.length
    }
    return new Groups(packed.subarray(0, end))
  }

  get bytes(): Uint8Array {
    return new Uint8Array(this.packed.buffer, this.packed.byteOffset, this.packed.byteLength)
  }

  /** The first groups after a position, and how many there are in all. */
  page(after: Position | undefined, limit: number): { rows: Group[]; total: number } {
    const [{ packed }, rows]: [Groups, Group[]] = [this, []]
    let total = 0
    for (let start = 0; start < packed.length; start += 2 + (packed[start + 1] ?? 0), total++) {
      if (rows.length === limit || (packed[start + 2] ?? 0) < (after?.[0] ?? 0)) continue
      const sequences = [...packed.subarray(start + 2, start + 2 + (packed[start + 1] ?? 0))]
      const reason = REASONS[packed[start] ?? 0]
      if (reason && (!after || compare(sequences, after) > 0)) rows.push({ reason, sequences })
    }
    return { rows, total }
  }
}
