// A suppression list is read within its request, and stored in chunks. It only adds, so a repeat does no harm.

import { layoutOf } from '../../book/layout'
import type { Scope } from '../../book/scope'
import { TagbookError } from '../../platform/errors'
import type { Upload } from '../../platform/files/schemas'
import { CHUNK_CONTACTS } from '../../platform/limits'
import { HEAD_LINES } from '../../transfer/limits'
import type { Row } from '../../transfer/read/table'
import { MAX_LISTED_FAILURES, MAX_OPT_OUT_ROWS } from './limits'
import type { Listed } from './repository'
import { findAddressesOf, storeListed } from './repository'
import type { ListedRow, RowReader } from './rows'
import { rowReader } from './rows'
import type { OptOutImport, OptOutUpload } from './schemas'

export async function importOptOuts(
  scope: Scope,
  upload: Upload,
  { dry_run, ...hints }: OptOutUpload,
): Promise<OptOutImport> {
  const result: OptOutImport = { total_rows: 0, opted_out_rows: 0, failed_rows: 0, unknown_categories: [], errors: [] }
  const categories = new Set((await layoutOf(scope)).categories.map(({ key }) => key))
  const waiting: Listed[] = []
  const storeWhile = async (least: number): Promise<void> => {
    while (waiting.length >= least) {
      const chunk = waiting.splice(0, CHUNK_CONTACTS)
      if (!dry_run) await store(scope, chunk)
    }
  }
  for await (const { rows, read } of blocksOf(scope, upload, hints)) {
    for (const row of rows) {
      const found = read(row)
      result.total_rows++
      result['problem' in found ? 'failed_rows' : 'opted_out_rows']++
      if (!('problem' in found)) waiting.push(...atEachAddress(found))
      else if (result.failed_rows <= MAX_LISTED_FAILURES) result.errors.push({ line: row.line, message: found.problem })
      const category = 'reason' in found && found.reason.split(':')[1]
      if (category && !categories.has(category) && result.unknown_categories.length < MAX_LISTED_FAILURES) {
        categories.add(category)
        result.unknown_categories.push(category)
      }
    }
    await storeWhile(CHUNK_CONTACTS)
    if (result.total_rows > MAX_OPT_OUT_ROWS) {
      const message = `A suppression list can have ${MAX_OPT_OUT_ROWS} rows. Split it, and import each part. Sending a row twice does no harm.`
      throw new TagbookError('PAYLOAD_TOO_LARGE', message)
    }
  }
  await storeWhile(1)
  return result
}

/** A bounce is about one address, and anything else about the person. */
function atEachAddress({ others, ...listed }: ListedRow): Listed[] {
  return [listed, ...(listed.reason === 'bounced' ? [] : others.map((email) => ({ ...listed, email })))]
}

async function* blocksOf(
  scope: Scope,
  { chunks }: Upload,
  hints: Omit<OptOutUpload, 'dry_run'>,
): AsyncGenerator<{ rows: Row[]; read: RowReader }> {
  const { openStream } = await import('../../transfer/read/file')
  const { reader, rows: blocks } = await openStream(chunks, hints)
  let read: RowReader | undefined
  for await (const rows of blocks) {
    if (rows.length === 0) continue
    read ??= rowReader(reader, rows.slice(0, HEAD_LINES), await layoutOf(scope))
    yield { rows, read }
  }
}

/** After a restore a contact may be back at an earlier address, which then gets the opt-out too. */
async function store(scope: Scope, listed: Listed[]): Promise<void> {
  const personal = listed.filter(({ reason, contact_id }) => contact_id && reason !== 'bounced')
  const addresses = await findAddressesOf(
    scope,
    personal.flatMap(({ contact_id }) => contact_id ?? []),
  )
  const moved = personal.flatMap((row) => {
    const held = addresses.get(row.contact_id ?? '') ?? []
    return held.includes(row.email) ? [] : held.slice(0, 1).map((email) => ({ ...row, email }))
  })
  await storeListed(scope, [...listed.filter(({ email }) => email), ...moved])
}
