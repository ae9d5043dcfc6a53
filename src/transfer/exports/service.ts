import { v7 as uuid } from 'uuid'
import { expiresAt } from '../../book/jobs/repository'
import { launchJob } from '../../book/jobs/runner'
import { sequenceOf } from '../../book/key-range'
import { layoutOf } from '../../book/layout'
import type { Scope } from '../../book/scope'
import { meaningsIn } from '../../crm/contacts/filter/meanings'
import { Selection } from '../../crm/contacts/filter/selection'
import { advised, invalid, TagbookError } from '../../platform/errors'
import type { Download } from '../../platform/files/schemas'
import type { Page, PageQuery } from '../../platform/pages'
import { isoTime, isoTimeOrNull } from '../../platform/schemas'
import { formatNamed, hasColumns, pagesOf, surveyColumns } from './contents'
import { chosenFormat } from './formats/chosen'
import type { CustomColumn } from './formats/format'
import { MAX_STREAMED_CONTACTS, MAX_STREAMED_WORKBOOK_CONTACTS } from './limits'
import { exportRecords, insertExport } from './repository'
import type { Export, ExportQuery, FormatName, NewExport } from './schemas'
import type { ExportRow } from './tables'

export async function streamExport(
  scope: Scope,
  { format: name, columns: chosen, ...filter }: ExportQuery,
): Promise<Download> {
  const selection = await Selection.of(scope, filter, 'job')
  const most = name === 'xlsx' ? MAX_STREAMED_WORKBOOK_CONTACTS : MAX_STREAMED_CONTACTS
  if (selection.book.contact_count > most && (await selection.count()) > most) {
    throw invalid({
      path: '',
      ...advised(
        'too_many_to_stream',
        `One request can stream ${most} contacts${name === 'xlsx' ? ' as a workbook' : ''}.`,
        'Narrow the filter, or use POST /api/exports',
      ),
    })
  }
  if (chosen && !hasColumns(name)) throw invalid({ path: 'columns', message: 'Only csv and xlsx have columns' })
  const format = await (chosen && hasColumns(name)
    ? chosenFormat(name, chosen, await layoutOf(scope))
    : formatNamed(name))
  let columns: CustomColumn[] = []
  if (hasColumns(name) && !chosen) for await (const found of surveyColumns(selection, [])) columns = found.columns
  const pages = pagesOf(selection, format, columns)
  // Read before the answer begins, so that an early failure still gets its status.
  const first = await pages.next()
  async function* rows(): AsyncGenerator<Uint8Array> {
    if (!first.done) yield* first.value.chunks
    for await (const page of pages) yield* page.chunks
  }
  async function* chunks(): AsyncGenerator<Uint8Array> {
    if (name === 'xlsx') return yield* (await import('./formats/workbook')).packWorkbook(format.head(columns), rows())
    yield new TextEncoder().encode(format.head(columns))
    yield* rows()
  }
  return { filename: filenameOf(undefined, name), type: format.type, chunks: chunks() }
}

export async function createExport(scope: Scope, input: NewExport): Promise<Export> {
  const filter = { ...input.filter, ...(input.tagIds && { tag_ids: input.tagIds }) }
  const selection = await Selection.of(scope, filter, 'job')
  const last_position = sequenceOf(selection.book.last_contact_key)
  const id = uuid()
  scope.storage.noteForRepeat(id)
  const record = await insertExport(scope, {
    id,
    filename: filenameOf(input.filename, input.format),
    format: input.format,
    filter: JSON.stringify({ ...filter, meanings: meaningsIn([filter], await layoutOf(scope)) }),
    total_rows: await selection.count(),
    surveyed_position: hasColumns(input.format) ? 0 : last_position,
    last_position,
  })
  await launchJob(scope, record.id)
  return present(record)
}

export async function getExport(scope: Scope, id: string): Promise<Export> {
  return present(await exportRecords.get(scope, id))
}

export async function cancelExport(scope: Scope, id: string): Promise<Export> {
  return present(await exportRecords.cancel(scope, id, 'This export has already ended.'))
}

export function deleteExport(scope: Scope, id: string): Promise<void> {
  return exportRecords.discard(scope, id)
}

export function listExports(scope: Scope, page: PageQuery): Promise<Page<Export>> {
  return exportRecords.page(scope, page, present)
}

export async function downloadExport(scope: Scope, id: string): Promise<Download> {
  const { status, failure, filename, format, bytes, parts } = await exportRecords.get(scope, id)
  if (status !== 'completed') {
    const problem = 'This export has no file.'
    const explanation = {
      processing: advised('export_running', problem, `Wait until GET /api/exports/${id} says completed.`),
      failed: `${problem} It failed: ${failure} Start another.`,
      cancelled: `${problem} It was cancelled. Start another.`,
    }[status]
    throw new TagbookError('CONFLICT', explanation)
  }
  async function* chunks(): AsyncGenerator<Uint8Array> {
    for (const name of JSON.parse(parts)) yield* (await scope.files.read(exportRecords.folderOf(id) + name)).body
  }
  return { filename, type: (await formatNamed(format)).type, bytes, chunks: chunks() }
}

function filenameOf(given: string | undefined, format: FormatName): string {
  const name = given ?? `contacts-${isoTime(Date.now()).slice(0, 10)}`
  return name.toLowerCase().endsWith(`.${format}`) ? name : `${name}.${format}`
}

function present(row: ExportRow): Export {
  const { id, filename, format, status, failure, total_rows, processed_rows, bytes, completed_at } = row
  const { meanings: _, ...filter } = JSON.parse(row.filter)
  return {
    id,
    filename,
    format,
    status,
    failure,
    filter,
    total_rows,
    processed_rows,
    bytes,
    created_at: isoTime(row.created_at),
    completed_at: isoTimeOrNull(completed_at),
    expires_at: completed_at === null ? null : isoTime(expiresAt(completed_at)),
  }
}
