import type { JobKind } from '../../book/feature'
import { expectLayout, layoutOf } from '../../book/layout'
import type { Scope } from '../../book/scope'
import { upsertContacts } from '../../crm/contacts/bulk/upsert'
import { contactReader } from '../mapping/contact'
import type { Plan } from '../mapping/plan'
import { importRecords, recordProgress } from './repository'
import { readRows } from './stored-rows'
import type { ImportRow } from './tables'

export function processedRows(row: ImportRow): number {
  return row.created_rows + row.updated_rows + row.skipped_rows + row.failed_rows
}

export const importJob: JobKind = {
  async advance(scope, id) {
    expectLayout(scope, { afresh: true })
    const record = await importRecords.find(scope, id)
    if (record?.status !== 'processing' || !record.plan) return false
    const done = processedRows(record)
    const taken = done < record.total_rows ? await importRows(scope, record, JSON.parse(record.plan)) : 0
    if (done + taken < record.total_rows) return true
    await importRecords.end(scope, id)
    return false
  },
  fail: (scope, id, reason) => importRecords.end(scope, id, reason),
  expire: (scope, id) => importRecords.expire(scope, id),
}

/** Imports the next rows, and returns how many. Each chunk commits with its progress. */
async function importRows(scope: Scope, { id, position, analysis }: ImportRow, plan: Plan): Promise<number> {
  const rows = await readRows(scope, id, position)
  const offsetAfter = (index: number): number => rows[index]?.end ?? position
  await upsertContacts(scope, rows.map(contactReader(JSON.parse(analysis), plan, await layoutOf(scope))), {
    onDuplicate: plan.on_duplicate,
    alongside(first, last, { errors, ...counts }) {
      const failures = errors.map(({ index, message }) => ({ line: rows[index]?.line ?? 0, problem: message }))
      return recordProgress(scope, id, { from: offsetAfter(first - 1), to: offsetAfter(last), ...counts, failures })
    },
  })
  return rows.length
}
