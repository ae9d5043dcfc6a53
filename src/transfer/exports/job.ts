// An export is written as parts of a few megabytes, which the download joins.

import { v7 as uuid } from 'uuid'
import type { JobKind } from '../../book/feature'
import { type KeyRange, keyOf, sequenceOf } from '../../book/key-range'
import { layoutOf } from '../../book/layout'
import { requireMeanings } from '../../crm/contacts/filter/meanings'
import { Selection } from '../../crm/contacts/filter/selection'
import { formatNamed, pagesOf, surveyColumns } from './contents'
import type { CustomColumn } from './formats/format'
import { EXPORT_PART_BYTES } from './limits'
import { NOTHING_PACKED, packNextSheet } from './packing'
import { exportRecords, recordPart, recordSurvey } from './repository'
import type { ExportRow } from './tables'

export const exportJob: JobKind = {
  async advance(scope, id) {
    const record = await exportRecords.find(scope, id)
    if (record?.status !== 'processing') return false
    if (record.packing) return packNextSheet(scope, record, JSON.parse(record.packing))
    const { meanings, ...filter } = JSON.parse(record.filter)
    const selection = await Selection.of(scope, filter, 'job')
    requireMeanings([filter], await layoutOf(scope), meanings)
    return record.surveyed_position < record.last_position ? survey(selection, record) : writePart(selection, record)
  },
  fail: (scope, id, reason) => exportRecords.end(scope, id, reason),
  expire: (scope, id) => exportRecords.expire(scope, id),
}

const RUNS_PER_SURVEY = 10

function restOf({ scope }: Selection, record: ExportRow, position: number): KeyRange {
  return { from: keyOf(scope, position + 1), to: keyOf(scope, record.last_position) }
}

async function survey(selection: Selection, record: ExportRow): Promise<true> {
  let columns: CustomColumn[] = JSON.parse(record.custom_columns)
  let [to, runs] = [record.last_position, 0]
  for await (const found of surveyColumns(selection, columns, restOf(selection, record, record.surveyed_position))) {
    columns = found.columns
    if (++runs < RUNS_PER_SURVEY) continue
    to = sequenceOf(found.lastKey)
    break
  }
  await recordSurvey(selection.scope, record, to, JSON.stringify(columns))
  return true
}

/** Says whether more must follow. */
async function writePart(selection: Selection, record: ExportRow): Promise<boolean> {
  const { scope } = selection
  const [format, columns] = [await formatNamed(record.format), JSON.parse(record.custom_columns)]
  // Each sheet of a workbook gets its header when it is packed.
  const isWorkbook = record.format === 'xlsx'
  const head = new TextEncoder().encode(record.position === 0 && !isWorkbook ? format.head(columns) : '')
  // A name of its own, so that a runner which is overtaken cannot overwrite the part that counts.
  const part = { name: uuid(), bytes: head.length, rows: 0, to: record.last_position }
  const range = restOf(selection, record, record.position)
  async function* chunks(): AsyncGenerator<Uint8Array> {
    yield head
    for await (const page of pagesOf(selection, format, columns, range)) {
      for await (const chunk of page.chunks) {
        part.bytes += chunk.length
        yield chunk
      }
      part.rows += page.rows
      if (part.bytes < EXPORT_PART_BYTES) continue
      part.to = sequenceOf(page.lastKey)
      break
    }
  }
  await scope.files.write(exportRecords.folderOf(record.id) + part.name, chunks())
  const isLast = part.to === record.last_position
  const packing = isLast && isWorkbook ? JSON.stringify(NOTHING_PACKED) : null
  await recordPart(scope, record, { ...part, isLast: isLast && !isWorkbook, packing })
  return !isLast || isWorkbook
}
