import { eq, gt, sql } from 'drizzle-orm'
import { commit } from '../book/commit'
import { recordEvent } from '../book/events'
import { closeBook, eraseBook, openBook } from '../book/lifecycle'
import type { Actor, Scope } from '../book/scope'
import type { Database } from '../db/database'
import { type ApiKeyRow, apiKeys, type WorkspaceRow, workspaces } from '../db/schema'
import { listOf, only, query } from '../db/sql'
import { insertKey } from '../keys/repository'
import type { PageQuery } from '../pages'

export type NewWorkspaceRow = Omit<WorkspaceRow, 'number'>

export async function insertWorkspace(db: Database, row: NewWorkspaceRow, key: ApiKeyRow, actor: Actor): Promise<void> {
  await db.batch([
    query.insert(workspaces).values(row),
    openBook(row.id, sql`(SELECT number FROM workspaces WHERE id = ${row.id})`),
    recordEvent({ workspaceId: row.id, actor }, 'workspace.created', [row.id], { name: row.name, slug: row.slug }),
    ...insertKey(key, actor),
  ])
}

export function findWorkspace(db: Database, by: 'id' | 'slug', value: string): Promise<WorkspaceRow | undefined> {
  return db.first(query.select().from(workspaces).where(eq(workspaces[by], value)))
}

export function findWorkspaces(
  db: Database,
  after: number | undefined,
  page: PageQuery,
): Promise<{ rows: WorkspaceRow[]; total: number | null }> {
  return db.list(
    query
      .select()
      .from(workspaces)
      .where(gt(workspaces.number, after ?? 0))
      .orderBy(workspaces.number)
      .limit(page.limit + 1),
    page.total && sql`SELECT count(*) AS total FROM workspaces`,
  )
}

export function findActiveWorkspaces(
  db: Database,
  ids: string[],
): Promise<readonly [named: WorkspaceRow[], oldest: WorkspaceRow[]]> {
  return db.batch([
    sql<WorkspaceRow>`SELECT * FROM workspaces WHERE status = 'active' AND id IN ${listOf(ids)}`,
    sql<WorkspaceRow>`SELECT * FROM workspaces WHERE status = 'active' ORDER BY number LIMIT 1`,
  ])
}

export async function updateWorkspaceRow(
  scope: Scope,
  fields: Partial<Pick<WorkspaceRow, 'name' | 'slug'>>,
): Promise<WorkspaceRow> {
  const [rows] = await commit(
    scope,
    [recordEvent(scope, 'workspace.updated', [scope.workspaceId], fields)],
    query.update(workspaces).set(fields).where(eq(workspaces.id, scope.workspaceId)).returning(),
  )
  return only(rows)
}

/** Shuts the workspace at once, then erases it. Its directory row goes last, so a repeat finds it. */
export async function eraseWorkspace(scope: Scope, hasFiles: boolean): Promise<void> {
  const itself = eq(workspaces.id, scope.workspaceId)
  await scope.db.batch([
    query.update(workspaces).set({ status: 'deleting' }).where(itself),
    query.delete(apiKeys).where(eq(apiKeys.workspace_id, scope.workspaceId)),
    closeBook(scope),
  ])
  await eraseBook(scope)
  if (hasFiles) await scope.files.deleteAll('')
  await scope.db.all(query.delete(workspaces).where(itself))
}
