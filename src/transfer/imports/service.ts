import { v7 as uuid } from 'uuid'
import { launchJob } from '../../book/jobs/runner'
import { expectLayout } from '../../book/layout'
import type { Scope } from '../../book/scope'
import { isFinal, TagbookError } from '../../platform/errors'
import { type Download, Filename, type Upload } from '../../platform/files/schemas'
import type { Page, PageQuery } from '../../platform/pages'
import { isAddressTarget } from '../mapping/no-address'
import type { Plan } from '../mapping/plan'
import { analyse, withNameWarning } from './analyse'
import { type AssistantSettings, improveSuggestions } from './assistant'
import type { Order } from './checking'
import { beginChecking, prepareChecking } from './checking'
import { advanceDryRun, dryRunOf, newDryRun } from './dry-run'
import type { FailedRow } from './failed-rows'
import { failedRows, firstFailedRows } from './failed-rows'
import { CHECKED_BYTES_IN_REQUEST, MAX_UPLOADS, UPLOAD_WINDOW_SECONDS } from './limits'
import { presentImport } from './present'
import { deleteWorkFiles } from './reading'
import type { Checked } from './repository'
import {
  findLimitingUpload,
  importRecords,
  insertImport,
  type NewImport,
  reserveImport,
  startImport,
  storeDryRun,
} from './repository'
import { withInherited } from './retry'
import type { Analysis, Confirmation, Import, UploadQuery } from './schemas'
import type { ImportRow } from './tables'

type Settings = AssistantSettings & { RATE_LIMIT?: string; isAdmin: boolean }

export async function createImport(
  scope: Scope,
  upload: Upload,
  query: UploadQuery,
  settings: Settings,
): Promise<Import> {
  const limit = settings.RATE_LIMIT === 'off' ? undefined : await checkUploadLimit(scope)
  const id = uuid()
  expectLayout(scope)
  await reserveImport(scope, id)
  // If discarding fails too, the files expire by themselves.
  const discard = async (error: unknown): Promise<never> => {
    scope.storage.noteForRepeat(undefined)
    await importRecords.expire(scope, id).catch(() => {})
    throw error
  }
  const { row, checked } = await prepare(scope, id, upload, query, settings).catch(discard)
  scope.storage.noteForRepeat(id)
  // After any other failure, the import may have been stored all the same.
  const stored = await insertImport(scope, row, checked, limit).catch((error: unknown) =>
    isFinal(error) ? discard(error) : Promise.reject(error),
  )
  if (checked || row.reading) await launchJob(scope, id)
  return presentImport(stored)
}

async function prepare(
  scope: Scope,
  id: string,
  upload: Upload,
  query: UploadQuery,
  settings: Settings,
): Promise<{ row: NewImport; checked: Checked | undefined }> {
  const { analysis, totalRows, hasHeader, reading } = await analyse(scope, id, upload.chunks, query)
  if (hasHeader && !analysis.origin)
    analysis.suggestions = await improveSuggestions(scope, settings, analysis.suggestions)
  // Some browsers send the whole path.
  const filename = query.filename ?? Filename.safeParse(upload.filename()?.split(/[/\\]/).at(-1)).data ?? 'contacts'
  const row = {
    id,
    filename,
    total_rows: totalRows,
    analysis: JSON.stringify(analysis.files ? analysis : withNameWarning(analysis, filename)),
    reading: reading ? JSON.stringify(reading) : null,
  }
  return {
    row,
    checked: query.start ? await beginChecking(scope, row, { confirmation: {}, isAdmin: settings.isAdmin }) : undefined,
  }
}

async function requirePending(scope: Scope, id: string): Promise<{ record: ImportRow; tooLate: () => Error }> {
  expectLayout(scope)
  const record = await importRecords.get(scope, id)
  const problem = record.failure
    ? `This import has failed: ${record.failure.replace(/\.?$/, '.')}`
    : 'This import is no longer pending.'
  const tooLate = (): Error => new TagbookError('CONFLICT', `${problem} To run it again, upload the file again.`)
  if (record.status !== 'pending') throw tooLate()
  return { record, tooLate }
}

/** A small file's is complete in the answer. It changes no contact, and the import stays pending. */
export async function dryRunImport(scope: Scope, id: string, order: Order): Promise<Import> {
  const { record, tooLate } = await requirePending(scope, id)
  const begun = newDryRun((await prepareChecking(scope, record, order)).checking)
  const state = record.reading ? begun : await advanceDryRun(scope, record, begun, CHECKED_BYTES_IN_REQUEST)
  const hasMore = state.report.status === 'running'
  scope.storage.noteForRepeat(id)
  const stored = await storeDryRun(scope, record, JSON.stringify(state), hasMore, tooLate)
  if (hasMore) await launchJob(scope, id)
  return presentImport(stored)
}

export async function confirmImport(scope: Scope, id: string, order: Order): Promise<Import> {
  const { record, tooLate } = await requirePending(scope, id)
  const checked = await beginChecking(scope, record, order)
  scope.storage.noteForRepeat(id)
  const started = await startImport(scope, id, checked, tooLate)
  await launchJob(scope, id)
  return presentImport(started)
}

export async function cancelImport(scope: Scope, id: string): Promise<Import> {
  const record = await importRecords.cancel(scope, id, 'This import has already ended. Its summary says how.')
  if (record.reading) await deleteWorkFiles(scope, id)
  return presentImport(record)
}

/** One that is running stops. The contacts that it has imported stay. */
export function deleteImport(scope: Scope, id: string): Promise<void> {
  return importRecords.discard(scope, id)
}

export async function getImport(scope: Scope, id: string): Promise<Import> {
  return presentImport(await importRecords.get(scope, id))
}

/** What was last tried in a dry run or, failing that, is taken over from the import that the rows have failed in. */
export async function choicesOf(scope: Scope, id: string): Promise<Partial<Confirmation>> {
  const record = await importRecords.get(scope, id)
  return dryRunOf(record)?.confirmation ?? withInherited(JSON.parse(record.analysis), {})
}

/** `emails` are the places of the columns that go to `email`, as confirmed or else as suggested. */
export type Columns = { headers: string[]; emails: number[] }

export async function columnsOf(scope: Scope, id: string): Promise<Columns> {
  const record = await importRecords.get(scope, id)
  const [{ suggestions }, plan]: [Analysis, Plan | null] = [
    JSON.parse(record.analysis),
    JSON.parse(record.plan ?? 'null'),
  ]
  const columns = plan?.columns ?? suggestions.map(({ field }, index) => ({ index, target: field }))
  return {
    headers: suggestions.map(({ header }) => header),
    emails: columns.flatMap(({ index, target }) => (isAddressTarget(target) ? index : [])),
  }
}

export function listImports(scope: Scope, page: PageQuery): Promise<Page<Import>> {
  return importRecords.page(scope, page, presentImport)
}

export async function listFailedRows(scope: Scope, id: string, most: number): Promise<FailedRow[]> {
  return firstFailedRows(scope, await importRecords.get(scope, id), most)
}

export async function downloadFailedRows(scope: Scope, id: string): Promise<Download> {
  return failedRows(scope, await importRecords.get(scope, id))
}

/** Refuses before the file is read, and returns the limit for the insert to check again. */
async function checkUploadLimit(scope: Scope): Promise<{ since: number; error: () => Error }> {
  const since = Date.now() - UPLOAD_WINDOW_SECONDS * 1000
  const oldest = await findLimitingUpload(scope)
  const wait = oldest && oldest > since ? Math.ceil((oldest - since) / 1000) : undefined
  const message = `A workspace can upload ${MAX_UPLOADS} files in ${UPLOAD_WINDOW_SECONDS / 60} minutes. Wait, or join files into one.`
  const error = (): Error => new TagbookError('RATE_LIMITED', message, undefined, wait)
  if (wait) throw error()
  return { since, error }
}
