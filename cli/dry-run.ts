// `tagbook import --dry-run`.
import { setTimeout as sleep } from 'node:timers/promises'
import { type Client, unwrap } from '#client'
import type { Outcome } from './command.ts'
import { oneLine } from './contacts.ts'
import { CommandError, EXIT } from './errors.ts'
import { count, POLL_MS, withProgress } from './progress.ts'

type OneImport = Client['api']['imports'][':id']
type Choices = Parameters<OneImport['confirm']['$post']>[0]['json']

/** The upload is deleted afterwards, whatever has come of it. */
export async function dryRun(one: OneImport, id: string, json: Choices): Promise<Outcome> {
  const param = { id }
  try {
    let record = await unwrap(one['dry-run'].$post({ param, json }))
    await withProgress('rows', async (show) => {
      while (record.status === 'pending' && record.dry_run?.status === 'running') {
        show(record.dry_run.processed_rows, record.total_rows)
        await sleep(POLL_MS)
        record = await unwrap(one.$get({ param }))
      }
    })
    const report = record.dry_run
    if (report?.status !== 'completed')
      throw new CommandError(report?.failure ?? record.summary ?? 'The dry run has not ended.')
    const { created_rows, changed_rows, unchanged_rows, failed_rows, opted_out_rows, warnings } = report
    const lines = [
      `Would create ${count(created_rows)}, change ${count(changed_rows)}, leave ${count(unchanged_rows)} and fail ${count(failed_rows)}, and would unsubscribe ${count(opted_out_rows)}.`,
      ...report.new_fields.map(
        ({ key, type, options }) =>
          `Would define ${key} as ${type}${options.length > 0 ? `: ${options.join(', ')}` : ''}.`,
      ),
      ...report.new_stages.map((name) => `Would add the stage ${name}.`),
      ...record.warnings.filter((_, i) => !warnings.some(({ code }) => code === record.warning_codes[i])),
      ...warnings.map(({ message }) => message),
      ...report.errors.map(({ line, message }) => `  line ${line}: ${message}`),
    ]
    return { json: record, text: lines.map(oneLine).join('\n'), exitCode: failed_rows > 0 ? EXIT.partly : EXIT.ok }
  } finally {
    // If this fails, the upload expires by itself.
    await one.$delete({ param }).catch(() => {})
  }
}
