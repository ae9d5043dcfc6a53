// Who is signed in, and where they may go. Nothing here is cached, so a change holds from the next request on.

import { type SQL, sql } from 'drizzle-orm'
import type { Database } from '../../platform/db/database'
import { listOf } from '../../platform/db/sql'
import type { Place } from '../../platform/db/storage'
import { CHUNK_CONTACTS } from '../../platform/limits'
import { ROLES, type Role } from '../keys/schemas'
import { LINK_MINUTES, LISTED_WORKSPACES } from '../limits'

export type Entry = { place: Place; role: Role }

/** `entry` is absent where the workspace is none that they may use. */
export type SignedIn = { id: string; email: string; entry: Entry | undefined }

export type Reachable = { id: string; name: string; role: Role }

type Roles = { instance_role: Role | null; own_role: Role | null }

const IS_USABLE = sql`workspaces.status IN ('active', 'moving')`

const OWN_ROLE = sql`(SELECT role FROM memberships WHERE workspace_id = workspaces.id AND user_id = users.id AND is_active)`

const MAY_SIGN_IN = sql`users.is_active AND (users.role IS NOT NULL OR can_create_workspaces OR EXISTS (SELECT 1 FROM memberships WHERE user_id = users.id AND is_active))`

function higherOf({ instance_role, own_role }: Roles): Role | undefined {
  return ROLES.findLast((role) => role === instance_role || role === own_role)
}

/** Without a workspace's id, it takes the user's only one. */
export async function findSignedIn(
  directory: Database,
  hash: string,
  workspaceId: string | undefined,
): Promise<SignedIn | undefined> {
  const onlyOne = sql`(SELECT min(workspace_id) FROM memberships WHERE user_id = users.id AND is_active AND users.role IS NULL HAVING count(*) = 1)`
  const row = await directory.first(sql<Roles & Place & { user_id: string; email: string }>`
    SELECT users.id AS user_id, email, users.role AS instance_role, ${OWN_ROLE} AS own_role, workspaces.id, number, database, epoch
    FROM user_tokens CROSS JOIN users ON users.id = user_id AND users.is_active
    LEFT JOIN workspaces ON workspaces.id = ${workspaceId ?? onlyOne} AND ${IS_USABLE}
    WHERE hash = ${hash} AND kind = 'session' AND expires_at > ${Date.now()}`)
  if (!row) return undefined
  const [{ id, number, database, epoch }, role] = [row, higherOf(row)]
  return {
    id: row.user_id,
    email: row.email,
    entry: id && role ? { place: { id, number, database, epoch }, role } : undefined,
  }
}

/** Undefined for someone who may not use the workspace. */
export async function findRole(
  directory: Database,
  user: { id: string } | { email: string },
  workspaceId: string,
): Promise<Role | undefined> {
  const row = await directory.first(sql<Roles>`
    SELECT users.role AS instance_role, ${OWN_ROLE} AS own_role FROM users CROSS JOIN workspaces
    WHERE ${'id' in user ? sql`users.id = ${user.id}` : sql`email = ${user.email}`} AND users.is_active AND workspaces.id = ${workspaceId}`)
  return row && higherOf(row)
}

/** By name. `currentId` comes first, so that it is among them however many there are. */
export async function findReachable(
  directory: Database,
  userId: string,
  { search = '', currentId = '' } = {},
): Promise<Reachable[]> {
  const first = sql`SELECT id FROM workspaces WHERE (SELECT role FROM users WHERE id = ${userId}) IS NOT NULL AND instr(lower(name), lower(${search})) LIMIT ${LISTED_WORKSPACES}`
  const rows = await directory.all(sql<Roles & { id: string; name: string }>`
    SELECT workspaces.id, name, users.role AS instance_role, ${OWN_ROLE} AS own_role FROM users CROSS JOIN workspaces
    WHERE users.id = ${userId} AND ${IS_USABLE} AND instr(lower(name), lower(${search})) AND workspaces.id IN (
      SELECT workspace_id FROM memberships WHERE user_id = ${userId} AND is_active UNION SELECT ${currentId} UNION SELECT * FROM (${first})
    )
    ORDER BY workspaces.id != ${currentId}, lower(name) LIMIT ${LISTED_WORKSPACES}`)
  return rows.flatMap(withRole)
}

/** All of them, by name, from the one that follows `after`. */
export async function findReachableAfter(
  directory: Database,
  userId: string,
  [name, id]: [name: string, id: string] = ['', ''],
  limit: number,
): Promise<Reachable[]> {
  const rows = await directory.all(sql<Roles & { id: string; name: string }>`
    SELECT workspaces.id, name, users.role AS instance_role, ${OWN_ROLE} AS own_role FROM users CROSS JOIN workspaces
    WHERE users.id = ${userId} AND ${IS_USABLE} AND (lower(name), workspaces.id) > (lower(${name}), ${id}) AND workspaces.id IN (
      SELECT workspace_id FROM memberships WHERE user_id = ${userId} AND is_active
      UNION SELECT every.id FROM users own CROSS JOIN workspaces every WHERE own.id = ${userId} AND own.role IS NOT NULL
    )
    ORDER BY lower(name), workspaces.id LIMIT ${limit}`)
  return rows.flatMap(withRole)
}

function withRole({ id, name, ...roles }: Roles & { id: string; name: string }): Reachable | [] {
  const role = higherOf(roles)
  return role ? { id, name, role } : []
}

export type NewToken = { hash: string; kind: 'link' | 'session'; expiresAt: number }

/** For the user whom `where` picks, if they may sign in. */
function insertTokenFor(where: SQL, { hash, kind, expiresAt }: NewToken): SQL {
  return sql`
    INSERT INTO user_tokens (hash, user_id, kind, created_at, expires_at)
    SELECT ${hash}, id, ${kind}, ${Date.now()}, ${expiresAt} FROM users WHERE ${where} AND ${MAY_SIGN_IN} RETURNING 1`
}

/** Says whether it was made. With `mostLinks`, it is not where the user has lately had so many. */
export async function insertToken(
  directory: Database,
  email: string,
  token: NewToken,
  mostLinks?: number,
): Promise<boolean> {
  const lately = sql`SELECT count(*) FROM user_tokens WHERE user_id = users.id AND created_at > ${Date.now() - LINK_MINUTES * 60_000} AND kind != 'session'`
  const [rows] = await directory.write([
    insertTokenFor(sql`email = ${email} ${mostLinks ? sql`AND (${lately}) < ${mostLinks}` : undefined}`, token),
  ])
  return rows.length > 0
}

/** Says whether the link was good. It is good no more. */
export async function exchangeLink(directory: Database, linkHash: string, session: NewToken): Promise<boolean> {
  const link = sql`hash = ${linkHash} AND kind = 'link' AND expires_at > ${Date.now()}`
  const [rows] = await directory.write([
    insertTokenFor(sql`id = (SELECT user_id FROM user_tokens WHERE ${link})`, session),
    sql`UPDATE user_tokens SET kind = 'used' WHERE ${link}`,
  ])
  return rows.length > 0
}

export async function deleteSession(directory: Database, hash: string): Promise<void> {
  await directory.write([sql`DELETE FROM user_tokens WHERE hash = ${hash} AND kind = 'session'`], {
    isRepeatable: true,
  })
}

/** Those of the users who have a session, or a link that still gives one. */
export async function findAdmitted(directory: Database, userIds: string[]): Promise<string[]> {
  const rows = await directory.all(sql<{ user_id: string }>`
    SELECT DISTINCT user_id FROM user_tokens
    WHERE user_id IN ${listOf(userIds)} AND kind <> 'used' AND expires_at > ${Date.now()}`)
  return rows.map(({ user_id }) => user_id)
}

export async function pruneTokens(directory: Database): Promise<void> {
  await directory.write([
    sql`DELETE FROM user_tokens WHERE hash IN (SELECT hash FROM user_tokens WHERE expires_at < ${Date.now()} LIMIT ${CHUNK_CONTACTS})`,
  ])
}
