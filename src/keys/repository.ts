import { and, eq, gt, sql } from 'drizzle-orm'
import { commit } from '../book/commit'
import { recordEvent } from '../book/events'
import type { Actor, Scope } from '../book/scope'
import type { Database } from '../db/database'
import { type ApiKeyRow, apiKeys } from '../db/schema'
import { failIf, query, type Statement } from '../db/sql'
import { notFound } from '../errors'
import type { PageQuery } from '../pages'

export type KeyHolder = Pick<ApiKeyRow, 'id' | 'name' | 'role' | 'workspace_id'> & { workspace_number: number }

export function findKeyHolder(db: Database, hash: string): Promise<KeyHolder | undefined> {
  return db.first(sql<KeyHolder>`
    SELECT api_keys.id, api_keys.name, role, workspace_id, number AS workspace_number
    FROM api_keys JOIN workspaces ON workspaces.id = workspace_id
    WHERE hash = ${hash}`)
}

export function insertKey(key: ApiKeyRow, actor: Actor): Statement[] {
  return [
    query.insert(apiKeys).values(key),
    recordEvent({ workspaceId: key.workspace_id, actor }, 'key.created', [key.id], { name: key.name, role: key.role }),
  ]
}

export function findKeys(
  scope: Scope,
  after: string | undefined,
  page: PageQuery,
): Promise<{ rows: ApiKeyRow[]; total: number | null }> {
  const owned = eq(apiKeys.workspace_id, scope.workspaceId)
  return scope.db.list(
    query
      .select()
      .from(apiKeys)
      .where(and(owned, gt(apiKeys.id, after ?? '')))
      .orderBy(apiKeys.id)
      .limit(page.limit + 1),
    page.total && sql`SELECT count(*) AS total FROM api_keys WHERE ${owned}`,
  )
}

export async function deleteKey(scope: Scope, id: string): Promise<void> {
  const key = sql`api_keys WHERE workspace_id = ${scope.workspaceId} AND id = ${id}`
  await commit(scope, [
    failIf(sql`NOT EXISTS (SELECT 1 FROM ${key})`, () => notFound('key', id)),
    sql`DELETE FROM ${key}`,
    recordEvent(scope, 'key.revoked', [id]),
  ])
}
