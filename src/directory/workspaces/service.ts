// The operator's work. It takes the storage where other services take a scope.

import { z } from '@hono/zod-openapi'
import { v7 as uuid } from 'uuid'
import { eraseBook } from '../../book/lifecycle'
import { OPERATOR, Scope, WorkspaceBusy, WorkspaceGone } from '../../book/scope'
import { UniqueViolation } from '../../platform/db/failures'
import { retryOnRace, writeUnique } from '../../platform/db/retry'
import type { Place } from '../../platform/db/storage'
import { DIRECTORY, type Storage } from '../../platform/db/storage'
import { duplicate, invalid, isFinal, noWorkspace } from '../../platform/errors'
import { Cursors, type Page, type PageQuery } from '../../platform/pages'
import { isoTime } from '../../platform/schemas'
import { randomHex } from '../../platform/text/bytes'
import { foldForSearch } from '../../platform/text/fold'
import { mintKey } from '../keys/service'
import { MAX_SLUG_LENGTH } from '../limits'
import type { ApiKeyRow, WorkspaceRow } from '../tables'
import {
  countBooks,
  deleteWorkspaceRow,
  drawNumber,
  findActiveWorkspaces,
  findWorkspace,
  findWorkspaces,
  insertBook,
  insertWithBook,
  insertWorkspace,
  type NewWorkspaceRow,
  shutWorkspace,
  updateWorkspaceRow,
} from './repository'
import type { CreatedWorkspace, DatabaseUse, NewWorkspace, Workspace, WorkspaceUpdate } from './schemas'

const cursors = new Cursors('workspaces', z.int().min(0))

export async function createWorkspace(storage: Storage, input: NewWorkspace): Promise<CreatedWorkspace> {
  const { name, slug, database = DIRECTORY } = input
  requireDatabase(storage, database)
  let attempts = 0
  const create = async (): Promise<CreatedWorkspace> => {
    const id = uuid()
    const key = await mintKey(id, { name: 'First key', role: 'admin' }, OPERATOR)
    const row = {
      id,
      name,
      slug: slug ?? slugFor(name, attempts++ > 0),
      status: 'active' as const,
      database,
      created_at: Date.now(),
    }
    const created = { ...present(row), api_key: key.secret }
    await store(storage, row, key.row, JSON.stringify(created))
    return created
  }
  return writeUnique(create, () => slugConflict(storage, slug))
}

/** In another database the book comes first, since no one can reach it until the directory names it. */
async function store(storage: Storage, row: NewWorkspaceRow, key: ApiKeyRow, answer: string): Promise<void> {
  const { directory } = storage
  if (row.database === DIRECTORY) {
    storage.noteForRepeat(answer)
    return insertWithBook(directory, row, key)
  }
  storage.noteForRepeat(undefined)
  const place = { ...row, number: await drawNumber(directory, row), epoch: 0 }
  const book = operatorScope(storage, place).at(row.database)
  await insertBook(book, row, key)
  storage.noteForRepeat(answer)
  await insertWorkspace(directory, place, [key]).catch(async (error: unknown) => {
    if (isFinal(error) || error instanceof UniqueViolation) await eraseBook(book)
    throw error
  })
}

export function requireDatabase({ databaseNames }: Storage, name: string): void {
  if (databaseNames.includes(name)) return
  throw invalid({ path: 'database', message: `No such D1 binding. This deployment has ${databaseNames.join(', ')}` })
}

export function listDatabases(storage: Storage): Promise<DatabaseUse[]> {
  const measure = async (name: string): Promise<DatabaseUse> => {
    const db = storage.database(name)
    return { name, ...(await countBooks(db)), bytes: db.bytes }
  }
  return Promise.all(storage.databaseNames.toSorted().map(measure))
}

export async function listWorkspaces(storage: Storage, page: PageQuery): Promise<Page<Workspace>> {
  const found = await findWorkspaces(storage.directory, cursors.read(page.cursor), page)
  return cursors.page(found, page.limit, (row) => row.number, present)
}

export async function getWorkspace(storage: Storage, id: string): Promise<Workspace> {
  return present(await requireWorkspace(storage, id))
}

export async function updateWorkspace(
  storage: Storage,
  id: string,
  { name, slug }: WorkspaceUpdate,
): Promise<Workspace> {
  const workspace = await requireUsable(storage, id)
  if ((name ?? workspace.name) === workspace.name && (slug ?? workspace.slug) === workspace.slug)
    return present(workspace)
  const scope = operatorScope(storage, workspace)
  return present(
    await writeUnique(
      () => updateWorkspaceRow(scope, { name, slug }),
      () => slugConflict(storage, slug),
    ),
  )
}

/** Shuts the workspace at once, then erases it. Its directory row goes last, so a repeat finds it. */
export function deleteWorkspace(storage: Storage, id: string): Promise<void> {
  return retryOnRace(async () => erase(storage, await requireWorkspace(storage, id)))
}

/** Fails with StaleRead, and erases nothing, where the workspace is no longer as `found` has it. */
export async function erase(storage: Storage, found: WorkspaceRow): Promise<void> {
  const workspace = found.status === 'deleting' ? found : await shutWorkspace(operatorScope(storage, found), found)
  const scope = operatorScope(storage, workspace)
  for (const database of [workspace.database, workspace.moving_to, workspace.moved_from]) {
    if (database) await eraseBook(scope.at(database))
  }
  if (storage.env.FILES) await scope.files.deleteAll('')
  await deleteWorkspaceRow(storage.directory, workspace.number)
}

export async function requireUsable(storage: Storage, id: string): Promise<WorkspaceRow> {
  const workspace = await requireWorkspace(storage, id)
  if (workspace.status === 'deleting') throw new WorkspaceGone()
  if (workspace.status === 'restoring') throw new WorkspaceBusy('restored. It can be used')
  return workspace
}

export function operatorScope(storage: Storage, place: Place): Scope {
  return Scope.open(storage, place, OPERATOR)
}

/** The scopes of those of the workspaces that exist, and of the oldest, in one call. */
export async function scopesAsOperator(storage: Storage, ids: string[]): Promise<{ named: Scope[]; oldest?: Scope }> {
  const [named, [oldest]] = await findActiveWorkspaces(storage.directory, ids)
  const open = (workspace: WorkspaceRow): Scope => operatorScope(storage, workspace)
  return { named: named.map(open), oldest: oldest && open(oldest) }
}

async function requireWorkspace(storage: Storage, id: string): Promise<WorkspaceRow> {
  const workspace = await findWorkspace(storage.directory, 'id', id)
  if (!workspace) throw noWorkspace(id)
  return workspace
}

/** A slug that was made from the name is no conflict: the next attempt makes another. */
export async function slugConflict(storage: Storage, slug: string | undefined): Promise<Error | undefined> {
  const owner = slug === undefined ? undefined : await findWorkspace(storage.directory, 'slug', slug)
  return owner && duplicate(`Another workspace has the slug "${slug}". Choose a different one.`, owner.id)
}

export function slugFor(name: string, taken: boolean): string {
  const suffix = taken ? `-${randomHex(3)}` : ''
  const stem = (foldForSearch(name).match(/[a-z0-9]+/g) ?? ['workspace']).join('-')
  return stem.slice(0, MAX_SLUG_LENGTH - suffix.length).replace(/-$/, '') + suffix
}

export function present({ id, name, slug, status, database, created_at }: NewWorkspaceRow): Workspace {
  return { id, name, slug, status, database, created_at: isoTime(created_at) }
}
