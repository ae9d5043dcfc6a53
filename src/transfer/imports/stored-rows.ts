// An upload is parsed once, into a file with a row of JSON on each line. A byte offset into that file is
// then all the state that a job needs, whatever the format and encoding were.

import type { Scope } from '../../book/scope'
import { CHUNK_BYTES } from '../../platform/limits'
import type { Row } from '../read/table'
import { tooLarge } from '../read/table'
import { MAX_FILE_ROWS, MAX_SLICE_STORED_BYTES, MAX_STORED_BYTES } from './limits'
import { importRecords } from './repository'

const NEWLINE = 10

export const rowsFileOf = (id: string): string => `${importRecords.folderOf(id)}rows`

/** Holds the upload itself and what is made from it, until its rows are stored. */
export const workFolderOf = (id: string): string => `${importRecords.folderOf(id)}work/`

/** `end` is the offset of the next row. */
export type StoredRow = Row & { end: number }

const LINES_PER_FILE = 1e10

/** Tells apart the rows of an import, though each file of an archive counts its lines from 1. */
export function placeOf({ line, file = 0 }: Row): number {
  return file * LINES_PER_FILE + line
}

export const lineAt = (place: number): number => place % LINES_PER_FILE

export function checkRowCount(rows: number): void {
  if (rows > MAX_FILE_ROWS) throw tooLarge(`A file can have ${MAX_FILE_ROWS} rows.`)
}

/** `before` is how many bytes of the import's rows are stored already. */
export async function* encodeRows(blocks: AsyncIterable<Row[]>, before = 0): AsyncGenerator<Uint8Array> {
  const encoder = new TextEncoder()
  const lineOf = ({ line, cells, problem, file }: Row): string =>
    `${JSON.stringify(file ? [line, cells, problem, file] : problem ? [line, cells, problem] : [line, cells])}\n`
  let left = Math.min(MAX_SLICE_STORED_BYTES, MAX_STORED_BYTES - before)
  for await (const rows of blocks) {
    const bytes = encoder.encode(rows.map(lineOf).join(''))
    left -= bytes.length
    if (left < 0) throw tooLarge('The rows of this file hold too much text.')
    yield bytes
  }
}

export async function writeRows(scope: Scope, id: string, blocks: AsyncIterable<Row[]>): Promise<void> {
  await scope.files.write(rowsFileOf(id), encodeRows(blocks))
}

export function parseRow(text: string): Row {
  const [line, cells, problem, file] = JSON.parse(text)
  return { line, cells, problem: problem ?? undefined, file }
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
