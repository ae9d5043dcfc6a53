import { eq, gt, type SQL, sql } from 'drizzle-orm'
import { changeStatus, openBook } from '../../book/lifecycle'
import { insertLinkKey } from '../../book/link-key'
import { OPERATOR, type Scope } from '../../book/scope'
import type { Database } from '../../platform/db/database'
import { StaleRead } from '../../platform/db/failures'
import type { Guard } from '../../platform/db/sql'
import { failIf, int, listOf, only, query, type Statement } from '../../platform/db/sql'
import { DIRECTORY } from '../../platform/db/storage'
import { TagbookError } from '../../platform/errors'
import type { PageQuery } from '../../platform/pages'
import { DAY_MS } from '../../platform/schemas'
import { recordEvent } from '../events'
import { keyCreated } from '../keys/repository'
import { EVERY_KEY, writeTombstone } from '../keys/tombstone-repository'
import { WORKSPACES_PER_USER, WORKSPACES_PER_USER_AND_DAY } from '../limits'
import { changeDirectory } from '../outbox'
import { type ApiKeyRow, apiKeys, memberships, type WorkspaceRow, workspaces } from '../tables'
import type { SignedIn } from '../users/access-repository'
import { lacksRight, selectRight } from '../users/rights-repository'

export type NewWorkspaceRow = Pick<WorkspaceRow, 'id' | 'name' | 'slug' | 'status' | 'database' | 'created_at'>

function startBook({ id, name, slug }: NewWorkspaceRow, number: SQL, key: ApiKeyRow): Statement[] {
  const [author, event] = [{ workspaceId: id, actor: OPERATOR }, keyCreated(key)]
  return [
    openBook(id, number),
    insertLinkKey(number),
    recordEvent(author, 'workspace.created', [id], { name, slug }),
    recordEvent(author, event.type, event.targetIds, event.details),
  ]
}

export async function insertWithBook(directory: Database, row: NewWorkspaceRow, key: ApiKeyRow): Promise<void> {
  await directory.write([
    query.insert(workspaces).values(row),
    query.insert(apiKeys).values(key),
    ...startBook(row, sql`(SELECT number FROM workspaces WHERE id = ${row.id})`, key),
  ])
}

/** With the user as its admin. Their right and their limits are checked in the same transaction. */
export async function insertForUser(directory: Database, row: NewWorkspaceRow, user: SignedIn): Promise<void> {
  const { id, name, slug, created_at } = row
  const author = { workspaceId: id, actor: { type: 'user' as const, id: user.id, name: user.email } }
  const number = sql`(SELECT number FROM workspaces WHERE id = ${id})`
  const limit = (most: number, since: number, message: string): Guard =>
    failIf(
      sql`(SELECT count(*) FROM workspaces WHERE created_by = ${user.id} AND created_at > ${since}) >= ${most}`,
      () => new TagbookError('CONFLICT', `You have created ${most} workspaces${message}`),
    )
  await directory.write([
    failIf(sql`NOT EXISTS (${selectRight(user.id, 'can_create_workspaces')})`, () =>
      lacksRight('can_create_workspaces'),
    ),
    limit(WORKSPACES_PER_USER, 0, ', which is the most for one person. Whoever runs this Tagbook can create more.'),
    limit(WORKSPACES_PER_USER_AND_DAY, created_at - DAY_MS, ' within a day. Try again tomorrow.'),
    query.insert(workspaces).values({ ...row, created_by: user.id }),
    query.insert(memberships).values({ workspace_id: id, user_id: user.id, role: 'admin', created_at }),
    openBook(id, number),
    insertLinkKey(number),
    recordEvent(author, 'workspace.created', [id], { name, slug }),
    recordEvent(author, 'member.created', [user.id], { role: 'admin' }),
  ])
}

/** Has the operator's fields offered to the workspace again. */
export async function requestSharedFields({ storage, book }: Scope): Promise<void> {
  await storage.directory.write([sql`UPDATE workspaces SET fields_revision = 0 WHERE number = ${book}`], {
    isRepeatable: true,
  })
}

/** A number that no workspace will ever get by itself. It also finds out whether the slug is free. */
export async function drawNumber(directory: Database, row: NewWorkspaceRow): Promise<number> {
  const [, drawn] = await directory.write([
    query.insert(workspaces).values(row),
    query.delete(workspaces).where(eq(workspaces.id, row.id)).returning(),
  ])
  return only(drawn).number
}

export async function insertBook(scope: Scope, row: NewWorkspaceRow, key: ApiKeyRow): Promise<void> {
  await scope.db.write(startBook(row, int(scope.book), key))
}

export async function insertWorkspace(
  directory: Database,
  row: NewWorkspaceRow & { number?: number; restored_at?: number },
  keys: ApiKeyRow[],
): Promise<WorkspaceRow> {
  const [rows] = await directory.write([
    query.insert(workspaces).values(row).returning(),
    ...keys.map((key) => query.insert(apiKeys).values(key)),
  ])
  return only(rows)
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
    sql<WorkspaceRow>`SELECT * FROM workspaces WHERE status IN ('active', 'moving') AND id IN ${listOf(ids)}`,
    sql<WorkspaceRow>`SELECT * FROM workspaces WHERE status IN ('active', 'moving') ORDER BY number LIMIT 1`,
  ])
}

export async function updateWorkspaceRow(
  scope: Scope,
  fields: Partial<Pick<WorkspaceRow, 'name' | 'slug'>>,
): Promise<WorkspaceRow> {
  const [rows] = await changeDirectory(
    scope,
    { type: 'workspace.updated', targetIds: [scope.workspaceId], details: fields },
    query.update(workspaces).set(fields).where(eq(workspaces.id, scope.workspaceId)).returning(),
  )
  return only(rows)
}

/** Takes a workspace to its next state, unless another request has changed that meanwhile. */
export async function advance(
  directory: Database,
  { id, number, epoch, status }: WorkspaceRow,
  fields: Partial<WorkspaceRow>,
  alongside: Statement[] = [],
): Promise<WorkspaceRow> {
  const unchanged = sql`SELECT 1 FROM workspaces WHERE number = ${number} AND epoch = ${epoch} AND status = ${status}`
  const [, rows] = await directory.write([
    failIf(sql`NOT EXISTS (${unchanged})`, () => new StaleRead()),
    query.update(workspaces).set(fields).where(eq(workspaces.id, id)).returning(),
    ...alongside,
  ])
  return only(rows)
}

/** Its keys and members are shut out from now on. Where the book is in the same database, so do the writes that are under way. */
export async function shutWorkspace(scope: Scope, workspace: WorkspaceRow): Promise<WorkspaceRow> {
  // A book in another database stays open a little longer, and would confirm the keys that isolates remember.
  if (workspace.database !== DIRECTORY) await writeTombstone(scope, EVERY_KEY)
  return advance(scope.storage.directory, workspace, { status: 'deleting', epoch: workspace.epoch + 1 }, [
    query.delete(apiKeys).where(eq(apiKeys.workspace_id, workspace.id)),
    sql`DELETE FROM memberships WHERE workspace_id = ${workspace.id}`,
    sql`DELETE FROM relayed_events WHERE workspace_id = ${workspace.id}`,
    ...(workspace.database === DIRECTORY ? [changeStatus(scope, ['open'], 'closed')] : []),
  ])
}

export async function deleteWorkspaceRow(directory: Database, number: number): Promise<void> {
  await directory.write([query.delete(workspaces).where(eq(workspaces.number, number))])
}

export function findUnfinished(
  directory: Database,
  most: number,
): Promise<readonly [moving: WorkspaceRow[], withOutbox: WorkspaceRow[]]> {
  return directory.batch([
    sql<WorkspaceRow>`SELECT * FROM workspaces WHERE status = 'moving' LIMIT ${most}`,
    sql<WorkspaceRow>`
      SELECT * FROM workspaces WHERE +status = 'active' AND id IN (SELECT workspace_id FROM relayed_events) LIMIT ${most}`,
  ])
}

export async function countBooks(db: Database): Promise<{ workspaces: number; contacts: number }> {
  return only(
    await db.all(
      sql<{
        workspaces: number
        contacts: number
      }>`SELECT count(*) AS workspaces, total(contact_count) AS contacts FROM books`,
    ),
  )
}
