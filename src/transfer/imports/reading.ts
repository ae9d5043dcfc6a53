// The phase in which a job turns a large upload into stored rows. It begins with the upload, confirmed or not.

import { v7 as uuid } from 'uuid'
import { deleteDiscarded } from '../../book/jobs/runner'
import { layoutOf } from '../../book/layout'
import type { Scope } from '../../book/scope'
import { suggest } from '../mapping/suggest'
import type { TextFormat } from '../read/file'
import type { Cursor, Desk } from '../read/slices'
import type { Source } from '../read/source'
import type { Row, Warning } from '../read/table'
import { type Places, placeColumns, type Seating, seated } from './columns'
import { MAX_WARNINGS } from './limits'
import { recordPhase } from './repository'
import type { Analysis } from './schemas'
import { checkRowCount, encodeRows, rowsFileOf, workFolderOf } from './stored-rows'
import type { ImportRow } from './tables'

/** A file of the upload, as the request has found it. */
type Listed = { name: string | undefined; source: Source; format: TextFormat; seating: Seating }

/** `parts` hold the `rows` so far, in `bytes`. `places` are those of the current file, where it has gained columns. */
export type Reading = { file: number; cursor: Cursor; places?: Places; parts: string[]; rows: number; bytes: number }

const listOf = (id: string): string => `${workFolderOf(id)}list`

/** Names the file of an archive that a message is about. */
export function aboutFile(name: string | undefined, message: string): string {
  return name === undefined ? message : `In "${name}": ${message}`
}

export function inFile(name: string | undefined, { code, message }: Warning): Warning {
  return { code, message: aboutFile(name, message) }
}

/** The list is kept in R2, since a workbook's styles can be too many for a row of D1. */
export async function beginReading(scope: Scope, id: string, files: Listed[]): Promise<Reading> {
  const list = files.map(({ name, source, format, seating }) => ({ name, source, format, seating }))
  await scope.files.write(listOf(id), [new TextEncoder().encode(JSON.stringify(list))])
  return { file: 0, cursor: {}, parts: [], rows: 0, bytes: 0 }
}

/** Commits one more slice, and says whether the job has more to do. */
export async function readMore(scope: Scope, record: ImportRow): Promise<boolean> {
  const { id } = record
  const reading: Reading = JSON.parse(record.reading ?? '')
  const desk: Desk = { files: scope.files, folder: workFolderOf(id), checkIn: () => recordPhase(scope, record, {}) }
  const file = (await (await scope.files.read(listOf(id))).json<Listed[]>())[reading.file]
  if (file) {
    await recordPhase(scope, record, await readSlice(scope, desk, file, reading, JSON.parse(record.analysis)))
    return true
  }
  const { checkingIn } = await import('../read/slices')
  async function* joined(): AsyncGenerator<Uint8Array> {
    for (const part of reading.parts) yield* (await scope.files.read(desk.folder + part)).body
  }
  await scope.files.write(rowsFileOf(id), checkingIn(desk, joined()))
  const isAwaited = record.status === 'processing' || record.dry_run !== null
  await recordPhase(scope, record, { reading: null, total_rows: reading.rows }, isAwaited ? 'running' : 'idle')
  await deleteWorkFiles(scope, id)
  return isAwaited
}

/** What is left after a failure expires with the import. */
export function deleteWorkFiles(scope: Scope, id: string): Promise<void> {
  return deleteDiscarded(id, () => scope.files.deleteAll(workFolderOf(id)))
}

async function readSlice(
  scope: Scope,
  desk: Desk,
  file: Listed,
  reading: Reading,
  analysis: Analysis,
): Promise<Partial<ImportRow>> {
  const { checkingIn, nextSlice } = await import('../read/slices')
  const slice = await nextSlice(desk, file.source, file.format, reading.cursor)
  if ('cursor' in slice) return { reading: JSON.stringify({ ...reading, cursor: slice.cursor }) }

  const { reader, rows: blocks } = slice
  const [layout, places] = [await layoutOf(scope), reading.places ?? file.seating.places]
  let { rows } = reading
  let cursor: Cursor | undefined
  async function* all(): AsyncGenerator<Row[]> {
    cursor = yield* blocks
  }
  async function* placed(): AsyncGenerator<Row[]> {
    for await (const block of all()) {
      // NDJSON, vCard and sheets can bring a new column in any row.
      const known = new Set(places.map(([header]) => header))
      if (reader.headers.some((header) => !known.has(header))) {
        const suggestions = suggest([...known.union(new Set(reader.headers))], [], layout)
        placeColumns(analysis.suggestions, places, suggestions.slice(known.size))
      }
      rows += block.length
      checkRowCount(rows)
      yield seated(block, reader.headers, { ...file.seating, places })
    }
  }
  // A name of its own, so that a runner which is overtaken cannot overwrite the part that counts.
  const part = uuid()
  const { bytes } = await scope.files.write(desk.folder + part, checkingIn(desk, encodeRows(placed(), reading.bytes)))

  const said = new Set(analysis.warnings.map((warning) => typeof warning !== 'string' && warning.message))
  const warnings = reader.warnings.map((warning) => inFile(file.name, warning))
  const next: Reading = {
    ...(cursor ? { file: reading.file, cursor, places } : { file: reading.file + 1, cursor: {} }),
    parts: [...reading.parts, part],
    rows,
    bytes: reading.bytes + bytes,
  }
  return {
    reading: JSON.stringify(next),
    analysis: JSON.stringify({
      ...analysis,
      warnings: [...analysis.warnings, ...warnings.filter(({ message }) => !said.has(message))].slice(0, MAX_WARNINGS),
      previewRows: analysis.previewRows.map((cells) => analysis.suggestions.map((_, i) => cells[i] ?? '')),
    }),
  }
}
