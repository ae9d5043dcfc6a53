import { expiresAt } from '../../book/jobs/repository'
import { ERROR_COLUMNS } from '../../platform/files/spreadsheet'
import { isoTime, isoTimeOrNull } from '../../platform/schemas'
import type { Plan } from '../mapping/plan'
import type { Suggestion } from '../mapping/targets'
import { dryRunOf } from './dry-run'
import { phaseOf, processedRows } from './job'
import type { Analysis, Confirmation, Import } from './schemas'
import type { ImportRow } from './tables'

export function presentImport(row: ImportRow): Import {
  const { id, filename, status, total_rows, created_rows, updated_rows, skipped_rows, failed_rows } = row
  const {
    detected,
    warnings: stored,
    suggestions,
    previewRows,
    sheet = null,
    sheets = [],
    members = [],
    origin,
  }: Analysis = JSON.parse(row.analysis)
  const plan: Plan | null = JSON.parse(row.plan ?? 'null')
  const coded = stored
    .map((each) => (typeof each === 'string' ? { code: 'other', message: each } : each))
    .filter(({ code }) => code !== 'unknown_stage' || !plan?.stages?.length)
  const warnings = coded.map(({ message }) => message)
  return {
    id,
    filename,
    status,
    phase: phaseOf(row),
    failure: row.failure,
    detected,
    sheet,
    sheets,
    members,
    warnings,
    warning_codes: coded.map(({ code }) => code),
    preview: { headers: suggestions.map(({ header }) => header), rows: previewRows },
    suggestions: suggestions.map((suggestion) => (origin ? asInherited(suggestion, origin.confirmation) : suggestion)),
    retry_of: origin?.id ?? null,
    dry_run: dryRunOf(row)?.report ?? null,
    total_rows,
    processed_rows: processedRows(row),
    created_rows,
    updated_rows,
    skipped_rows,
    failed_rows,
    summary: row.completed_at === null ? null : [...summarize(row, plan), ...warnings].join(' '),
    created_at: isoTime(row.created_at),
    completed_at: isoTimeOrNull(row.completed_at),
    expires_at: status === 'processing' ? null : isoTime(expiresAt(row.completed_at ?? row.created_at)),
  }
}

function asInherited(suggestion: Suggestion, { mapping = {} }: Partial<Confirmation>): Suggestion {
  const { header } = suggestion
  const field = Object.hasOwn(mapping, header) ? mapping[header] : undefined
  return field === undefined || field === suggestion.field ? suggestion : { header, field, confidence: 1 }
}

function summarize(row: ImportRow, plan: Plan | null): string[] {
  const ignored = plan?.ignored.filter((header) => !ERROR_COLUMNS.includes(header)) ?? []
  const rows = `${row.total_rows} ${row.total_rows === 1 ? 'row' : 'rows'}`
  const extent =
    row.status === 'completed'
      ? `Read ${rows}`
      : `${row.status === 'failed' ? 'Failed' : 'Cancelled'} after ${processedRows(row)} of ${rows}`
  return [
    `${extent}: ${row.created_rows} created, ${row.updated_rows} updated, ${row.skipped_rows} skipped, ${row.failed_rows} failed.`,
    row.failure,
    row.failed_rows > 0 && `GET /api/imports/${row.id}/errors has the failed rows, with the reasons.`,
    ignored.length > 0 && `Columns not imported: ${ignored.join(', ')}.`,
  ].filter((sentence) => typeof sentence === 'string')
}
