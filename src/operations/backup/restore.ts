// A restore keeps its place in the book that it fills. Lines that it has had are passed over, so a call can
// be repeated, and a large file can come in parts that each start with its first line.

import type { BookTable } from '../../book/book-table'
import { Rows } from '../../book/dump'
import { featuresOf } from '../../book/feature'
import { Filling } from '../../book/fill'
import { Sequence } from '../../book/key-range'
import { changeStatus } from '../../book/lifecycle'
import type { Scope } from '../../book/scope'
import type { WorkspaceRow } from '../../directory/tables'
import { advance, findWorkspace, insertWorkspace } from '../../directory/workspaces/repository'
import { erase, operatorScope, present, requireDatabase, slugConflict } from '../../directory/workspaces/service'
import { StaleRead, UniqueViolation } from '../../platform/db/failures'
import { LATEST_MIGRATION } from '../../platform/db/latest-migration'
import { writeUnique } from '../../platform/db/retry'
import { DIRECTORY, type Storage } from '../../platform/db/storage'
import { duplicate, invalid, TagbookError } from '../../platform/errors'
import type { Upload } from '../../platform/files/schemas'
import { linesOf } from '../../platform/text/lines'
import { withSharedFields } from '../shared-fields/spread'
import { BACKUP_FORMAT, type Line, readLine } from './format'
import { MAX_BACKUP_LINE_LENGTH } from './limits'
import { insertEntries } from './repository'
import type { RestoredWorkspace } from './schemas'
import { End, Header, type RestoreQuery } from './schemas'
import { lastingTables } from './service'

type Lines = AsyncGenerator<Line>

class BadBackup extends TagbookError {
  constructor(problem: string) {
    const { message, details } = invalid({ path: 'file', message: `${problem}. Nothing was restored` })
    super('VALIDATION_ERROR', message, details)
  }
}

export async function restore(storage: Storage, upload: Upload, query: RestoreQuery): Promise<RestoredWorkspace> {
  requireDatabase(storage, query.database ?? DIRECTORY)
  const lines = wholeLines(upload)
  try {
    const header = checkHeader((await lines.next()).value)
    const workspace = await reserve(storage, header, query)
    const filled = await fill(storage, workspace, header, lines, query.more).catch((error) =>
      giveUp(storage, workspace, error),
    )
    return withWarnings(await withSharedFields(storage, filled), header)
  } finally {
    await lines.return(undefined)
  }
}

function withWarnings(workspace: WorkspaceRow, { created_at = 'the time of the backup' }: Header): RestoredWorkspace {
  const warning = `This workspace lacks every opt-out made after ${created_at}. Before it sends mail, import a later list of opt-outs: see docs/backup.md.`
  return { ...present(workspace), warnings: [warning] }
}

/** What a bad file has begun is erased, unless another request has finished the restore meanwhile. */
async function giveUp(storage: Storage, workspace: WorkspaceRow, error: unknown): Promise<never> {
  const failure =
    error instanceof BadBackup
      ? await erase(storage, workspace).then(
          () => error,
          (other: unknown) => other,
        )
      : error
  throw failure instanceof StaleRead
    ? new TagbookError('CONFLICT', 'Another request is restoring this workspace, or has.')
    : failure
}

async function* wholeLines({ chunks }: Upload): Lines {
  let last: Line | undefined
  for await (const texts of linesOf(chunks, 'utf-8', MAX_BACKUP_LINE_LENGTH)) {
    for (const text of texts.filter((each) => each.trim() !== '')) {
      const line = await readLine(text)
      if (!line) throw new BadBackup(last ? `The backup is damaged or cut off after line ${last.line + 1}` : NO_BACKUP)
      last = line
      yield line
    }
  }
}

const NO_BACKUP = 'This is no Tagbook backup, or its first line is damaged. If it is compressed, unpack it'

function checkHeader(line: unknown): Header {
  const { format = 0, migration = '' } = Header.pick({ format: true, migration: true }).safeParse(line).data ?? {}
  if (format > BACKUP_FORMAT || migration > LATEST_MIGRATION) {
    throw new BadBackup('The backup is from a newer Tagbook. Upgrade this one')
  }
  const header = Header.safeParse(line).data
  if (!header) throw new BadBackup(NO_BACKUP)
  return header
}

function reserve(storage: Storage, header: Header, query: RestoreQuery): Promise<WorkspaceRow> {
  const { workspace_id: id = header.workspace.id, database = DIRECTORY } = query
  const slug = query.slug ?? (id === header.workspace.id ? header.workspace.slug : `copy-${id}`)
  const findOrInsert = async (): Promise<WorkspaceRow> => {
    const known = await findWorkspace(storage.directory, 'id', id)
    if (known && known.status !== 'restoring') {
      throw duplicate('This workspace exists. Delete it first, or restore a copy with a new workspace_id.', id)
    }
    const row = { ...header.workspace, id, slug, database, status: 'restoring' as const, restored_at: Date.now() }
    return known ?? insertWorkspace(storage.directory, row, [])
  }
  return writeUnique(findOrInsert, () => slugConflict(storage, slug))
}

async function fill(
  storage: Storage,
  workspace: WorkspaceRow,
  header: Header,
  lines: Lines,
  hasMore: boolean,
): Promise<WorkspaceRow> {
  const scope = operatorScope(storage, workspace).at(workspace.database)
  const filling = await Filling.of<Line>(scope)
  const { backup } = header
  if (!filling || (filling.copied && filling.copied.backup !== backup)) {
    throw duplicate('A restore of another backup is unfinished. Finish it, or delete the workspace.', workspace.id)
  }
  for await (const content of lines) {
    const [{ line }, expected] = [content, (filling.copied?.line ?? 0) + 1]
    if (content.backup !== backup) throw new BadBackup(`Line ${line + 1} is of another backup`)
    if (line < expected) continue
    if (line > expected) throw new BadBackup(`Line ${expected + 1} of the backup is missing`)
    if ('void' in content) throw new BadBackup('The backup is void, since tags were merged while it was taken')
    const end = End.safeParse(content).data?.end
    if (end) await filling.endRows(end, 0, { backup, line })
    else await addRows(scope, filling, content)
  }
  if (!filling.hasAllRows) {
    if (hasMore) return workspace
    throw new BadBackup('The backup is cut off: its last line is missing')
  }
  await filling.finish()
  const endings = featuresOf(storage).flatMap(({ afterRestore }) => afterRestore?.(scope) ?? [])
  await scope.db.write([...endings, changeStatus(scope, ['frozen'], 'open')])
  storage.noteForRepeat(JSON.stringify(withWarnings({ ...workspace, status: 'active' }, header)))
  const entries = workspace.id === header.workspace.id ? insertEntries(header) : []
  return advance(storage.directory, workspace, { status: 'active' }, entries)
}

async function addRows(scope: Scope, filling: Filling<Line>, content: Line): Promise<void> {
  const { backup, line } = content
  const rows = Rows.safeParse(content).data
  const table = lastingTables(scope).find(({ name }) => name === rows?.table)
  const refusal = new BadBackup(`Line ${line + 1} has rows that do not fit`)
  if (!rows || !table || !fits(table, rows)) throw refusal
  await filling.add(table, rows, { backup, line }).catch((error: unknown) => {
    throw error instanceof UniqueViolation || /SQLITE_(CONSTRAINT|MISMATCH)/.test(String(error)) ? refusal : error
  })
}

/** A key beyond the sequences would lie in another workspace. */
function fits(table: BookTable, { columns, rows }: Rows): boolean {
  const keyAt = columns.flatMap((column, i) => (table.holdsKeys(column) ? i : []))
  const isKey = (value: unknown, i: number): boolean =>
    value === null || value === 0 ? !table.order.includes(columns[i] ?? '') : Sequence.safeParse(value).success
  return (
    columns.every((column) => table.columns.includes(column)) &&
    table.order.every((column) => columns.includes(column)) &&
    rows.every((row) => row.length === columns.length && keyAt.every((i) => isKey(row[i], i)))
  )
}
