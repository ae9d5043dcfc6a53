// An export is written as parts of a few megabytes, which the download joins.
import { v7 as uuid } from 'uuid'
import { keyOf, sequenceOf } from '../book/key-range'
import { Selection } from '../contacts/filter/selection'
import type { JobKind } from '../jobs/runner'
import { EXPORT_PART_BYTES } from '../limits'
import { customColumnsOf, formatNamed, pagesOf } from './contents'
import type { CustomColumn } from './formats/format'
import { deleteExport, failExport, findExport, recordPart } from './repository'

export const folderOf = (id: string): string => `exports/${id}/`

export const exportJob: JobKind = {
  async advance(scope, id) {
    const record = await findExport(scope, id)
    if (record?.status !== 'processing') return false
    const [selection, format] = [
      await Selection.of(scope, JSON.parse(record.filter), 'job'),
      await formatNamed(record.format),
    ]
    const columns: CustomColumn[] =
      JSON.parse(record.custom_columns ?? 'null') ?? (await customColumnsOf(selection, record.format))

    const head = new TextEncoder().encode(record.custom_columns ? '' : format.head(columns))
    const chunks: Uint8Array[] = [head]
    // A name of its own, so that a runner which is overtaken cannot overwrite the part that counts.
    const part = { name: uuid(), bytes: head.length, rows: 0, to: record.last_position }
    const range = { from: keyOf(scope, record.position + 1), to: keyOf(scope, record.last_position) }
    for await (const { bytes, rows, lastKey } of pagesOf(selection, format, columns, range)) {
      chunks.push(bytes)
      part.bytes += bytes.length
      part.rows += rows
      if (part.bytes < EXPORT_PART_BYTES) continue
      part.to = sequenceOf(lastKey)
      break
    }
    await scope.files.write(folderOf(id) + part.name, chunks)
    const isLast = part.to === record.last_position
    await recordPart(scope, record, { ...part, columns: JSON.stringify(columns), isLast })
    return !isLast
  },
  fail: failExport,
  async expire(scope, id) {
    await scope.files.deleteAll(folderOf(id))
    await deleteExport(scope, id)
  },
}
