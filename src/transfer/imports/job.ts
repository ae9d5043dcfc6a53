import type { JobKind } from '../../book/feature'
import { expectLayout, layoutOf } from '../../book/layout'
import type { Scope } from '../../book/scope'
import { upsertContacts } from '../../crm/contacts/bulk/upsert'
import { only } from '../../platform/db/sql'
import type { Plan } from '../mapping/plan'
import { checkMore } from './checking'
import { defineNext } from './definitions'
import { dryRunMore, dryRunOf, failDryRun } from './dry-run'
import { deleteWorkFiles, readMore } from './reading'
import { failImport, importRecords, recordProgress, subscribe } from './repository'
import { rowReader, upsertOptionsOf } from './row-readers'
import type { Import } from './schemas'
import { placeOf, readRows } from './stored-rows'
import type { ImportRow } from './tables'

export function processedRows(row: ImportRow): number {
  return row.created_rows + row.updated_rows + row.skipped_rows + row.failed_rows
}

/** The work that an import's job is at. A phase has a column for its progress, and is over when that is null. */
export function phaseOf(record: ImportRow): Import['phase'] {
  const { status, reading, checking } = record
  if (status !== 'pending' && status !== 'processing') return null
  if (reading) return 'reading'
  if (checking) return 'checking'
  if (status === 'processing') return 'importing'
  return dryRunOf(record)?.report.status === 'running' ? 'dry_run' : null
}

/** Each commits a bounded piece of work with its progress, and says whether the job has more to do. */
const PHASES: Record<NonNullable<Import['phase']>, (scope: Scope, record: ImportRow) => Promise<boolean>> = {
  reading: readMore,
  dry_run: dryRunMore,
  checking: checkMore,
  importing: importMore,
}

export const importJob: JobKind = {
  async advance(scope, id) {
    expectLayout(scope, { afresh: true })
    const record = await importRecords.find(scope, id)
    const phase = record && phaseOf(record)
    return phase ? PHASES[phase](scope, record) : false
  },
  async fail(scope, id, reason) {
    const record = await importRecords.get(scope, id)
    if (phaseOf(record) === 'dry_run') return failDryRun(scope, record, reason)
    if ((await failImport(scope, id, reason)).reading) await deleteWorkFiles(scope, id)
  },
  expire: (scope, id) => importRecords.expire(scope, id),
}

async function importMore(scope: Scope, record: ImportRow): Promise<boolean> {
  if (!record.plan) return false
  const [done, plan] = [processedRows(record), JSON.parse(record.plan)]
  if (done === 0 && (await defineNext(scope, plan))) return true
  const taken = done < record.total_rows ? await importRows(scope, record, plan) : 0
  if (done + taken < record.total_rows) return true
  await importRecords.end(scope, record.id)
  return false
}

/** Imports the next rows, and returns how many. Each chunk commits with its progress. */
async function importRows(asker: Scope, { id, position, analysis }: ImportRow, plan: Plan): Promise<number> {
  const scope = plan.run_automations ? asker : asker.quiet
  const rows = await readRows(scope, id, position)
  const offsetAfter = (index: number): number => rows[index]?.end ?? position
  const layout = await layoutOf(scope)
  const categories = layout.categories.map(({ key }) => key).filter((key) => plan.subscribe_to?.includes(key))
  await upsertContacts(scope, rows.map(rowReader(JSON.parse(analysis), plan, layout)), {
    ...upsertOptionsOf(plan),

    alongside(first, last, { errors, ...outcome }) {
      const failures = errors.map(({ index, message }) => ({
        line: placeOf(only(rows.slice(index, index + 1))),
        problem: message,
      }))
      return [
        ...recordProgress(scope, id, { from: offsetAfter(first - 1), to: offsetAfter(last), outcome, failures }),
        ...subscribe(scope, [...outcome.created, ...outcome.updated], categories),
      ]
    },
  })
  return rows.length
}
