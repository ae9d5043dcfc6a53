import { type SQL, sql } from 'drizzle-orm'
import type { Scope } from '../../book/scope'
import type { Database } from '../../platform/db/database'
import { failIf, type Guard, only } from '../../platform/db/sql'
import { invalid, notFound, TagbookError } from '../../platform/errors'
import type { PageQuery } from '../../platform/pages'
import { keyIdsMadeBy } from '../keys/repository'
import type { Role } from '../keys/schemas'
import { MAX_MEMBERS } from '../limits'
import { changeDirectory, type DirectoryEvent } from '../outbox'
import type { UserRow } from '../tables'
import type { Right } from './rights-repository'
import { setRights } from './rights-repository'
import type { Member, MemberUpdate, NewMember, UserQuery, UserUpdate } from './schemas'

/** `key_ids` is JSON. */
export type MemberRow = Omit<UserRow, Right> & { role: Role; key_ids: string }

type Found<Row> = Promise<{ rows: Row[]; total: number | null }>

function selectMembers(scope: Scope, where: SQL): SQL<MemberRow> {
  return sql`
    SELECT id, email, member.role, member.is_active, member.created_at, ${keyIdsMadeBy(scope, sql`member.user_id`)} AS key_ids
    FROM memberships member CROSS JOIN users ON id = user_id
    WHERE workspace_id = ${scope.workspaceId} AND ${where}`
}

const countMembers = (scope: Scope): SQL<{ total: number }> =>
  sql`SELECT count(*) AS total FROM memberships WHERE workspace_id = ${scope.workspaceId}`

export function findMembers(scope: Scope, after: string, page: PageQuery): Found<MemberRow> {
  return scope.storage.directory.list(
    selectMembers(scope, sql`email > ${after} ORDER BY email LIMIT ${page.limit + 1}`),
    page.total && countMembers(scope),
  )
}

export function findMember(scope: Scope, by: 'id' | 'email', value: string): Promise<MemberRow | undefined> {
  return scope.storage.directory.first(selectMembers(scope, sql`${sql.identifier(by)} = ${value}`))
}

/** The id is random, so that it does not tell an inviter whether the account was there before. */
export function insertUser(email: string, role: Role | null = null): SQL<UserRow> {
  return sql`
    INSERT INTO users (id, email, role, created_at) VALUES (${crypto.randomUUID()}, ${email}, ${role}, ${Date.now()})
    ON CONFLICT (email) DO UPDATE SET role = coalesce(excluded.role, role) RETURNING *`
}

export async function insertMember(scope: Scope, id: string, { role }: NewMember): Promise<MemberRow> {
  const tooMany = (): Error =>
    invalid({ path: '', message: `A workspace can have ${MAX_MEMBERS} members. Remove one first` })
  const [, , rows] = await changeDirectory(
    scope,
    { type: 'member.created', targetIds: [id], details: { role } },
    failIf(sql`(${countMembers(scope)}) >= ${MAX_MEMBERS}`, tooMany),
    sql`INSERT INTO memberships (workspace_id, user_id, role, created_at) VALUES (${scope.workspaceId}, ${id}, ${role}, ${Date.now()})`,
    selectMembers(scope, sql`id = ${id}`),
  )
  return only(rows)
}

/** Fails where the user is the only admin that is left in one of the workspaces that `where` picks. */
function keepAnAdmin(userId: string, where: SQL): Guard {
  const admins = (name: SQL): SQL => sql`
    memberships ${name} CROSS JOIN users ON users.id = ${name}.user_id AND users.is_active
    WHERE ${name}.role = 'admin' AND ${name}.is_active`
  const others = sql`SELECT 1 FROM ${admins(sql`other`)} AND other.workspace_id = own.workspace_id AND other.user_id != ${userId}`
  return failIf(
    sql`EXISTS (SELECT 1 FROM ${admins(sql`own`)} AND own.user_id = ${userId} AND ${where} AND NOT EXISTS (${others}))`,
    () =>
      new TagbookError('CONFLICT', 'This is the last admin of a workspace. Make someone else an admin there first.'),
  )
}

/** Without an update, the member is removed. Their keys work on, and the event names them. */
export async function changeMember(
  scope: Scope,
  { id, key_ids }: Member,
  update?: MemberUpdate,
): Promise<MemberRow | undefined> {
  const { role = null, is_active } = update ?? {}
  const member = sql`workspace_id = ${scope.workspaceId} AND user_id = ${id}`
  const demotes = !update || is_active === false || (role ?? 'admin') !== 'admin'
  const event: DirectoryEvent = {
    type: update ? 'member.updated' : 'member.deleted',
    targetIds: [id],
    details: { role: update?.role, is_active, remaining_key_ids: demotes ? key_ids : undefined },
  }
  const [, , , [row]] = await changeDirectory(
    scope,
    event,
    failIf(sql`NOT EXISTS (SELECT 1 FROM memberships WHERE ${member})`, () => notFound('member', id)),
    keepAnAdmin(id, demotes ? sql`own.workspace_id = ${scope.workspaceId}` : sql`0`),
    update
      ? sql`UPDATE memberships SET role = coalesce(${role}, role), is_active = coalesce(${flag(is_active)}, is_active) WHERE ${member}`
      : sql`DELETE FROM memberships WHERE ${member}`,
    selectMembers(scope, sql`id = ${id}`),
  )
  return row
}

const flag = (value: boolean | undefined): number | null => (value === undefined ? null : Number(value))

export function findUsers(directory: Database, after: string, { email, ...page }: UserQuery): Found<UserRow> {
  const wanted = sql`users WHERE ${email === undefined ? sql`true` : sql`email = ${email}`}`
  return directory.list(
    sql<UserRow>`SELECT * FROM ${wanted} AND email > ${after} ORDER BY email LIMIT ${page.limit + 1}`,
    page.total && sql`SELECT count(*) AS total FROM ${wanted}`,
  )
}

/** A user who is deactivated loses their sessions and links. */
export async function changeUser(
  directory: Database,
  id: string,
  { role, is_active, ...rights }: UserUpdate,
): Promise<UserRow | undefined> {
  const shuts = is_active === false ? sql`1` : sql`0`
  const [, , , [row]] = await directory.write([
    keepAnAdmin(id, shuts),
    setRights(sql`id = ${id}`, rights),
    sql`DELETE FROM user_tokens WHERE user_id = ${id} AND ${shuts}`,
    sql<UserRow>`
      UPDATE users SET role = ${role === undefined ? sql`role` : role}, is_active = coalesce(${flag(is_active)}, is_active)
      WHERE id = ${id} RETURNING *`,
  ])
  return row
}
