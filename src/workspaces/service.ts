// The operator's work. It takes the storage where other services take a scope.
import { z } from '@hono/zod-openapi'
import { v7 as uuid } from 'uuid'
import { WorkspaceGone } from '../book/commit'
import { type Actor, Scope, type Storage } from '../book/scope'
import { writeUnique } from '../db/retry'
import type { WorkspaceRow } from '../db/schema'
import { duplicate, noWorkspace } from '../errors'
import { mintKey } from '../keys/service'
import { MAX_SLUG_LENGTH } from '../limits'
import { Cursors, type Page, type PageQuery } from '../pages'
import { isoTime } from '../schemas'
import { randomHex } from '../text/bytes'
import { foldForSearch } from '../text/fold'
import {
  eraseWorkspace,
  findActiveWorkspaces,
  findWorkspace,
  findWorkspaces,
  insertWorkspace,
  type NewWorkspaceRow,
  updateWorkspaceRow,
} from './repository'
import type { CreatedWorkspace, NewWorkspace, Workspace, WorkspaceUpdate } from './schemas'

const OPERATOR: Actor = { type: 'operator', id: null, name: null }

const cursors = new Cursors('workspaces', z.int().min(0))

export async function createWorkspace(storage: Storage, { name, slug }: NewWorkspace): Promise<CreatedWorkspace> {
  const id = uuid()
  const key = await mintKey(id, { name: 'First key', role: 'admin' })
  let attempts = 0
  return writeUnique(
    async () => {
      const row = {
        id,
        name,
        slug: slug ?? slugFor(name, attempts++ > 0),
        status: 'active' as const,
        created_at: Date.now(),
      }
      await insertWorkspace(storage.db, row, key.row, OPERATOR)
      return { ...present(row), api_key: key.secret }
    },
    () => slugConflict(storage, slug),
  )
}

export async function listWorkspaces(storage: Storage, page: PageQuery): Promise<Page<Workspace>> {
  const found = await findWorkspaces(storage.db, cursors.read(page.cursor), page)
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
  if (name === undefined && slug === undefined) return getWorkspace(storage, id)
  const scope = await scopeAsOperator(storage, id)
  return present(
    await writeUnique(
      () => updateWorkspaceRow(scope, { name, slug }),
      () => slugConflict(storage, slug),
    ),
  )
}

export async function deleteWorkspace(storage: Storage, id: string): Promise<void> {
  await eraseWorkspace(Scope.open(storage, await requireWorkspace(storage, id), OPERATOR), storage.FILES !== undefined)
}

export async function scopeAsOperator(storage: Storage, id: string): Promise<Scope> {
  const workspace = await requireWorkspace(storage, id)
  if (workspace.status === 'deleting') throw new WorkspaceGone()
  return Scope.open(storage, workspace, OPERATOR)
}

/** The scopes of those of the workspaces that exist, and of the oldest, in one call. */
export async function scopesAsOperator(storage: Storage, ids: string[]): Promise<{ named: Scope[]; oldest?: Scope }> {
  const [named, [oldest]] = await findActiveWorkspaces(storage.db, ids)
  const open = (workspace: WorkspaceRow): Scope => Scope.open(storage, workspace, OPERATOR)
  return { named: named.map(open), oldest: oldest && open(oldest) }
}

async function requireWorkspace(storage: Storage, id: string): Promise<WorkspaceRow> {
  const workspace = await findWorkspace(storage.db, 'id', id)
  if (!workspace) throw noWorkspace(id)
  return workspace
}

/** A slug that was made from the name is no conflict: the next attempt makes another. */
async function slugConflict(storage: Storage, slug: string | undefined): Promise<Error | undefined> {
  const owner = slug === undefined ? undefined : await findWorkspace(storage.db, 'slug', slug)
  return owner && duplicate(`Another workspace has the slug "${slug}". Choose a different one.`, owner.id)
}

function slugFor(name: string, taken: boolean): string {
  const suffix = taken ? `-${randomHex(3)}` : ''
  const stem = (foldForSearch(name).match(/[a-z0-9]+/g) ?? ['workspace']).join('-')
  return stem.slice(0, MAX_SLUG_LENGTH - suffix.length).replace(/-$/, '') + suffix
}

function present({ id, name, slug, status, created_at }: NewWorkspaceRow): Workspace {
  return { id, name, slug, status, created_at: isoTime(created_at) }
}
