// Writes a ZIP archive an entry at a time. All that it needs to remember is plain data, so that a job can write the
// entries in different steps, which zip.js cannot. An archive can have up to 4 GB.
import { GZIP_HEADER_BYTES, GZIP_TRAILER_BYTES, gzip } from './compression'

export const MAX_ZIP_BYTES = 0xffffffff

/** `offset` is where it starts in the archive, and `end` where the next does. Its name is ASCII. */
export type WrittenEntry = { name: string; offset: number; end: number; crc: number; packed: number; bytes: number }

const VERSION = 20
const SIZES_FOLLOW = 8
const DEFLATED = 8
// 1 January 1980, the format's first day.
const [TIME, DATE] = [0, 33]

const short = (value: number): number[] => [value & 0xff, (value >>> 8) & 0xff]
const long = (value: number): number[] => [...short(value), ...short(value >>> 16)]
const signature = (kind: number): number[] => [0x50, 0x4b, kind, kind + 1]
const ascii = (text: string): number[] => [...new TextEncoder().encode(text)]

/** What the local header and the directory both say. */
function description({ name, crc, packed, bytes }: Omit<WrittenEntry, 'offset' | 'end'>): number[] {
  const fixed = [VERSION, SIZES_FOLLOW, DEFLATED, TIME, DATE].flatMap(short)
  return [...fixed, ...[crc, packed, bytes].flatMap(long), ...short(name.length), ...short(0)]
}

/** A gzip file is the same deflated bytes, and its trailer has the checksum and size that an entry needs. */
export async function* zipEntry(
  name: string,
  chunks: AsyncIterable<Uint8Array>,
  offset: number,
): AsyncGenerator<Uint8Array, WrittenEntry> {
  const header = [...signature(3), ...description({ name, crc: 0, packed: 0, bytes: 0 }), ...ascii(name)]
  yield Uint8Array.from(header)
  let [held, skipped, packed] = [new Uint8Array(), 0, 0]
  for await (const chunk of gzip(chunks)) {
    const fresh = chunk.subarray(GZIP_HEADER_BYTES - skipped)
    skipped += chunk.length - fresh.length
    const joined = new Uint8Array(held.length + fresh.length)
    joined.set(held)
    joined.set(fresh, held.length)
    held = joined.slice(-GZIP_TRAILER_BYTES)
    packed += joined.length - held.length
    yield joined.subarray(0, joined.length - held.length)
  }
  const [crc = 0, bytes = 0] = new Uint32Array(held.buffer)
  const descriptor = [...signature(7), ...[crc, packed, bytes].flatMap(long)]
  yield Uint8Array.from(descriptor)
  return { name, offset, end: offset + header.length + packed + descriptor.length, crc, packed, bytes }
}

/** Ends the archive. */
export function zipDirectory(entries: WrittenEntry[]): Uint8Array {
  const directory = entries.flatMap((entry) => [
    ...signature(1),
    ...short(VERSION),
    ...description(entry),
    // No comment, the first disk, and no attributes.
    ...[0, 0, 0, 0, 0].flatMap(short),
    ...long(entry.offset),
    ...ascii(entry.name),
  ])
  const counts = [0, 0, entries.length, entries.length].flatMap(short)
  const place = [directory.length, entries.at(-1)?.end ?? 0].flatMap(long)
  return Uint8Array.from([...directory, ...signature(5), ...counts, ...place, ...short(0)])
}
