// What the operator lets a user do beyond the roles. It is read afresh each time, so taking a right holds at once.
import type { SQL } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import type { Scope } from '../../book/scope'
import type { Database } from '../../platform/db/database'
import { TagbookError } from '../../platform/errors'

export const RIGHTS = ['can_create_workspaces', 'can_share_fields'] as const

export type Right = (typeof RIGHTS)[number]

export function selectRight(userId: string, right: Right): SQL {
  return sql`SELECT 1 FROM users WHERE id = ${userId} AND is_active AND ${sql.identifier(right)}`
}

export async function hasRight(directory: Database, userId: string | null, right: Right): Promise<boolean> {
  return userId !== null && (await directory.first(selectRight(userId, right))) !== undefined
}

const DEEDS: Record<Right, string> = {
  can_create_workspaces: 'create or rename workspaces',
  can_share_fields: 'define fields for every workspace',
}

export function lacksRight(right: Right): TagbookError {
  return new TagbookError(
    'FORBIDDEN',
    `You may not ${DEEDS[right]}. Whoever runs this Tagbook can give you that right.`,
  )
}

export async function requireRight({ storage, actor }: Scope, right: Right): Promise<void> {
  if (actor.type !== 'user' || !(await hasRight(storage.directory, actor.id, right))) throw lacksRight(right)
}

export async function hasRoleEverywhere(directory: Database, userId: string | null): Promise<boolean> {
  const user = sql`SELECT 1 FROM users WHERE id = ${userId} AND is_active AND role IS NOT NULL`
  return (await directory.first(user)) !== undefined
}

export async function requireRoleEverywhere(directory: Database, userId: string | null): Promise<void> {
  if (await hasRoleEverywhere(directory, userId)) return
  throw new TagbookError(
    'FORBIDDEN',
    'This takes a role that holds in every workspace. Whoever runs this Tagbook can give you one.',
  )
}

/** Gives the rights that are true, takes those that are false, and leaves the others. */
export function setRights(user: SQL, rights: Partial<Record<Right, boolean | undefined>>): SQL {
  const columns = RIGHTS.map((right) => {
    const [column, given] = [sql.identifier(right), rights[right]]
    return sql`${column} = ${given === undefined ? column : Number(given)}`
  })
  return sql`UPDATE users SET ${sql.join(columns, sql`, `)} WHERE ${user}`
}

export function grantTo(email: string, rights: Partial<Record<Right, boolean | undefined>>): SQL[] {
  return RIGHTS.some((right) => rights[right] !== undefined) ? [setRights(sql`email = ${email}`, rights)] : []
}
