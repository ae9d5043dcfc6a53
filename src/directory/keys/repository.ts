import type { SQL } from 'drizzle-orm'
import { and, eq, gt, sql } from 'drizzle-orm'
import type { Scope } from '../../book/scope'
import type { Database } from '../../platform/db/database'
import { StaleRead } from '../../platform/db/failures'
import { failIf, query, type Statement } from '../../platform/db/sql'
import type { Place } from '../../platform/db/storage'
import { notFound } from '../../platform/errors'
import type { PageQuery } from '../../platform/pages'
import { changeDirectory, type DirectoryEvent } from '../outbox'
import { type ApiKeyRow, apiKeys, type WorkspaceRow } from '../tables'

export type KeyHolder = Pick<ApiKeyRow, 'id' | 'name' | 'role' | 'workspace_id'> & Omit<Place, 'id'>

type FoundHolder = KeyHolder & Pick<WorkspaceRow, 'status'>

export function findKeyHolder(db: Database, hash: string): Promise<FoundHolder | undefined> {
  return db.first(sql<FoundHolder>`
    SELECT api_keys.id, api_keys.name, role, workspace_id, number, database, epoch, status
    FROM api_keys JOIN workspaces ON workspaces.id = workspace_id
    WHERE hash = ${hash}`)
}

export function keyCreated({ id, name, role }: ApiKeyRow): DirectoryEvent {
  return { type: 'key.created', targetIds: [id], details: { name, role } }
}

export async function insertKey(scope: Scope, key: ApiKeyRow): Promise<void> {
  await changeDirectory(scope, keyCreated(key), query.insert(apiKeys).values(key))
}

export function findKeys(
  scope: Scope,
  after: string | undefined,
  page: PageQuery,
): Promise<{ rows: ApiKeyRow[]; total: number | null }> {
  const owned = eq(apiKeys.workspace_id, scope.workspaceId)
  return scope.storage.directory.list(
    query
      .select()
      .from(apiKeys)
      .where(and(owned, gt(apiKeys.id, after ?? '')))
      .orderBy(apiKeys.id)
      .limit(page.limit + 1),
    page.total && sql`SELECT count(*) AS total FROM api_keys WHERE ${owned}`,
  )
}

/** Fails with StaleRead where the workspace has left `epoch`, and so perhaps the database that has the key's tombstone. */
export async function deleteKey(scope: Scope, id: string, epoch: number, alongside: Statement[] = []): Promise<void> {
  const unmoved = sql`SELECT 1 FROM workspaces WHERE number = ${scope.book} AND epoch = ${epoch}`
  const key = sql`api_keys WHERE workspace_id = ${scope.workspaceId} AND id = ${id}`
  await changeDirectory(
    scope,
    { type: 'key.revoked', targetIds: [id] },
    failIf(sql`NOT EXISTS (${unmoved})`, () => new StaleRead()),
    failIf(sql`NOT EXISTS (SELECT 1 FROM ${key})`, () => notFound('key', id)),
    sql`DELETE FROM ${key}`,
    ...alongside,
  )
}

/** The ids, as JSON, of the keys that a user has made, and of those that were made with these in turn. */
export function keyIdsMadeBy(scope: Scope, userId: SQL): SQL {
  return sql`(
    WITH RECURSIVE makers (maker_id) AS (
      SELECT ${userId}
      UNION SELECT api_keys.id FROM makers CROSS JOIN api_keys
      WHERE api_keys.workspace_id = ${scope.workspaceId} AND created_by ->> 'id' = maker_id
    )
    SELECT json_group_array(maker_id) FROM makers WHERE maker_id != ${userId}
  )`
}
