// The last phase of an export to a workbook. Deflating cannot stop and go on, so the parts hold plain rows, which are
// then packed a sheet at a time.

import { v7 as uuid } from 'uuid'
import { deleteDiscarded } from '../../book/jobs/runner'
import type { Scope } from '../../book/scope'
import type { StoredFile } from '../../platform/files/files'
import type { WrittenEntry } from '../../platform/files/zip-writer'
import { KB } from '../../platform/limits'
import { CHECK_IN_PACKED_BYTES } from './limits'
import { exportRecords, recordPacking, recordWorkbook } from './repository'
import type { ExportRow } from './tables'

/** The next row is in the part of that place, after `skipped` others. `packed` are the parts of the workbook. */
export type Packing = { sheets: WrittenEntry[]; packed: StoredFile[]; part: number; skipped: number }

export const NOTHING_PACKED: Packing = { sheets: [], packed: [], part: 0, skipped: 0 }

// In the 4 KB pieces of R2's stream, packing takes twice the CPU time.
const PIECE_BYTES = 64 * KB

const PACKED = '.packed'

/** Whether a stored file is compressed, so that no text can be found in it. */
export const isPacked = ({ name }: StoredFile): boolean => name.endsWith(PACKED)

/** Says whether another sheet must follow. */
export async function packNextSheet(scope: Scope, record: ExportRow, from: Packing): Promise<boolean> {
  const [{ xlsx }, { packEnding, packSheet, Rows }] = [
    await import('./formats/xlsx'),
    await import('./formats/workbook'),
  ]
  const [folder, parts]: [string, string[]] = [exportRecords.folderOf(record.id), JSON.parse(record.parts)]
  // More is read only when all that has arrived is taken, so the rows taken by then are those of the parts before.
  const current = { part: from.part, takenBefore: 0 }
  async function* chunks(): AsyncGenerator<Uint8Array> {
    let bytes = 0
    for (const [part, name] of [...parts.entries()].slice(from.part)) {
      Object.assign(current, { part, takenBefore: rows.taken })
      const whole = new Uint8Array(await (await scope.files.read(folder + name)).arrayBuffer())
      for (let start = 0; start < whole.length; start += PIECE_BYTES) yield whole.subarray(start, start + PIECE_BYTES)
      bytes += whole.length
      // Frees it now. Left to the garbage collector, the parts of 1,000,000 contacts piled up to 260 MB.
      whole.buffer.transfer(0)
      if (bytes < CHECK_IN_PACKED_BYTES) continue
      await recordPacking(scope, record, JSON.stringify(from))
      bytes = 0
    }
  }
  const rows = new Rows(chunks())
  while (rows.taken < from.skipped && (await rows.hasMore())) rows.take(from.skipped - rows.taken)

  const sheets = [...from.sheets]
  let hasMore = false
  async function* packed(): AsyncGenerator<Uint8Array> {
    yield* packSheet(xlsx.head(JSON.parse(record.custom_columns)), rows, sheets)
    hasMore = await rows.hasMore()
    if (!hasMore) yield* packEnding(sheets)
  }
  const name = uuid() + PACKED
  const { bytes } = await scope.files.write(folder + name, packed())
  await rows.close()
  const all = [...from.packed, { name, bytes }]
  if (hasMore) {
    const next: Packing = { sheets, packed: all, part: current.part, skipped: rows.taken - current.takenBefore }
    await recordPacking(scope, record, JSON.stringify(next))
    return true
  }
  await recordWorkbook(scope, record, all)
  await deleteDiscarded(record.id, () => scope.files.delete(parts.map((part) => folder + part)))
  return false
}
