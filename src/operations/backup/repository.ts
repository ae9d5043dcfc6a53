import { type SQL, sql } from 'drizzle-orm'
import { newestEvent } from '../../book/events'
import { keyOf, restOfBook, wholeBook, within } from '../../book/key-range'
import type { Scope } from '../../book/scope'
import { eachInParts, only } from '../../platform/db/sql'
import type { Header } from './schemas'

/** What the directory has of a workspace. */
export async function findEntries(scope: Scope): Promise<Pick<Header, 'workspace' | 'keys' | 'members'>> {
  const [workspaces, keys, members] = await scope.storage.directory.batch([
    sql<Header['workspace']>`SELECT id, name, slug, created_at FROM workspaces WHERE id = ${scope.workspaceId}`,
    sql<Header['keys'][number]>`
      SELECT id, name, role, hash, prefix, created_at, created_by FROM api_keys WHERE workspace_id = ${scope.workspaceId}`,
    sql<Header['members'][number]>`
      SELECT id, email, member.role, member.is_active, member.created_at
      FROM memberships member CROSS JOIN users ON id = user_id WHERE workspace_id = ${scope.workspaceId}`,
  ])
  return { workspace: only(workspaces), keys, members }
}

export function insertEntries({ workspace, keys, members }: Header): SQL[] {
  const insertKeys = (part: SQL): SQL => sql`
    INSERT INTO api_keys (workspace_id, id, name, role, hash, prefix, created_at, created_by)
    SELECT ${workspace.id}, value ->> 'id', value ->> 'name', value ->> 'role', value ->> 'hash', value ->> 'prefix',
      value ->> 'created_at', value ->> 'created_by'
    FROM ${part}`
  const insertMembers = (part: SQL): SQL[] => [
    sql`
      INSERT INTO users (id, email, created_at)
      SELECT value ->> 'id', value ->> 'email', value ->> 'created_at' FROM ${part} WHERE true ON CONFLICT DO NOTHING`,
    sql`
      INSERT INTO memberships (workspace_id, user_id, role, is_active, created_at)
      SELECT ${workspace.id}, users.id, value ->> 'role', value ->> 'is_active', value ->> 'created_at'
      FROM ${part} CROSS JOIN users ON email = value ->> 'email'`,
  ]
  return [...eachInParts(keys).map(insertKeys), ...eachInParts(members).flatMap(insertMembers)]
}

export type Newest = { event: number; tag: number }

export async function findNewest(scope: Scope): Promise<Newest> {
  const newest = sql<Newest>`
    SELECT coalesce(${newestEvent(sql`number`)}, 0) AS event, last_tag_key & 0xffffffff AS tag FROM books WHERE number = ${scope.book}`
  return only(await scope.db.all(newest))
}

/** A merge that has ended since, or an unfinished one into a tag that was created since. */
export function selectMerge(scope: Scope, since: Newest): SQL {
  return sql`
    SELECT 1 FROM events WHERE key ${within(restOfBook(scope, since.event, false))} AND type IN ('tag.merged', 'contact.merged')
    UNION ALL SELECT 1 FROM tags WHERE key ${within(wholeBook(scope))} AND retiring_into > ${keyOf(scope, since.tag)}
    LIMIT 1`
}
