// An upload is parsed once, into a file with a row of JSON on each line. A byte offset into that file is
// then all the state that a job needs, whatever the format and encoding were.

import type { Scope } from '../../book/scope'
import { CHUNK_BYTES } from '../../platform/limits'
import type { Row } from '../read/table'
import { importRecords } from './repository'

const NEWLINE = 10

export const rowsFileOf = (id: string): string => `${importRecords.folderOf(id)}rows`

/** `end` is the offset of the next row. */
export type StoredRow = Row & { end: number }

export function writeRows(scope: Scope, id: string, blocks: AsyncIterable<Row[]>): Promise<void> {
  const encoder = new TextEncoder()
  const lineOf = ({ line, cells, problem }: Row): string =>
    `${JSON.stringify(problem ? [line, cells, problem] : [line, cells])}\n`
  async function* bytes(): AsyncGenerator<Uint8Array> {
    for await (const rows of blocks) yield encoder.encode(rows.map(lineOf).join(''))
  }
  return scope.files.write(rowsFileOf(id), bytes())
}

export function parseRow(text: string): Row {
  const [line, cells, problem] = JSON.parse(text)
  return { line, cells, problem }
}

/** About a chunk of rows from `offset`, at which there must be one. */
export async function readRows(
  scope: Scope,
  id: string,
  offset: number,
  length = CHUNK_BYTES / 2,
): Promise<StoredRow[]> {
  const bytes = await (await scope.files.read(rowsFileOf(id), { offset, length })).bytes()
  const whole = bytes.subarray(0, bytes.lastIndexOf(NEWLINE) + 1)
  if (whole.length === 0 && bytes.length === length) return readRows(scope, id, offset, 4 * length)
  let end = 0
  return new TextDecoder()
    .decode(whole.subarray(0, -1))
    .split('\n')
    .map((text) => {
      end = whole.indexOf(NEWLINE, end) + 1
      return { ...parseRow(text), end: offset + end }
    })
}

/** The first `count` rows, a chunk at a time. */
export async function* allRows(scope: Scope, id: string, count: number): AsyncGenerator<StoredRow[]> {
  for (let [read, offset] = [0, 0]; read < count; ) {
    const rows = await readRows(scope, id, offset)
    yield rows
    read += rows.length
    offset = rows.at(-1)?.end ?? offset
  }
}
