import { z } from '@hono/zod-openapi'
import type { Scope } from '../../book/scope'
import type { UserRow } from '../../directory/tables'
import { findAdmitted } from '../../directory/users/access-repository'
import type { MemberRow } from '../../directory/users/repository'
import {
  changeMember,
  changeUser,
  findMember,
  findMembers,
  findUsers,
  insertMember,
  insertUser,
} from '../../directory/users/repository'
import type { Right } from '../../directory/users/rights-repository'
import type { Member, MemberUpdate, NewMember, User, UserQuery, UserUpdate } from '../../directory/users/schemas'
import { getWorkspace } from '../../directory/workspaces/service'
import { notify } from '../../mail/notices/notice'
import { writeUnique } from '../../platform/db/retry'
import { only } from '../../platform/db/sql'
import type { Storage } from '../../platform/db/storage'
import { duplicate, notFound, unlisted } from '../../platform/errors'
import { Cursors, type Page, type PageQuery } from '../../platform/pages'
import { DAY_MS, isoTime } from '../../platform/schemas'
import { hasGoogle } from './google'
import { INVITATION_DAYS } from './limits'
import { canMailLinks, mailLink } from './sign-in'

export { findReachable as listReachable, type Reachable } from '../../directory/users/access-repository'

const cursors = new Cursors('people', z.string())

export async function listMembers(scope: Scope, page: PageQuery): Promise<Page<Member>> {
  return cursors.page(
    await findMembers(scope, cursors.read(page.cursor) ?? '', page),
    page.limit,
    (row) => row.email,
    presentMember,
  )
}

/** The ids of those who have no way in until the operator makes them a link. */
export async function lockedOut({ storage }: Scope, members: Member[]): Promise<string[]> {
  if (canMailLinks(storage.env) || hasGoogle(storage.env)) return []
  const ids = members.map(({ id }) => id)
  const admitted = await findAdmitted(storage.directory, ids)
  return ids.filter((id) => !admitted.includes(id))
}

export async function getMember(scope: Scope, id: string): Promise<Member> {
  const member = await findMember(scope, 'id', id)
  if (!member) throw notFound('member', id)
  return presentMember(member)
}

export async function inviteMember(scope: Scope, input: NewMember): Promise<Member> {
  const { storage } = scope
  const [users] = await storage.directory.write([insertUser(input.email)], { isRepeatable: true })
  const { id } = only(users)
  storage.noteForRepeat(id)
  const known = async (): Promise<Error | undefined> =>
    (await findMember(scope, 'id', id)) && duplicate('This person is a member already.', id)
  const member = await writeUnique(() => insertMember(scope, id, input), known)
  await welcome(scope, input)
  return presentMember(member)
}

/** Only the deployment's own mail can carry a link that signs in. */
async function welcome(scope: Scope, { email, role }: NewMember): Promise<void> {
  const { storage, workspaceId } = scope
  const name = await getWorkspace(storage, workspaceId).then(
    (workspace) => workspace.name,
    () => 'a workspace',
  )
  const [subject, greeting] = [
    `You are invited to ${name} on Tagbook`,
    `You can now use the contacts of ${name}, with the role ${role}.`,
  ]
  if (!canMailLinks(storage.env)) {
    return notify(scope, async ({ url }) => ({
      to: email,
      subject,
      paragraphs: [greeting],
      link: { label: 'Sign in', url: `${url}/w/${workspaceId}` },
    }))
  }
  const paragraphs = [
    greeting,
    `This link works once, for ${INVITATION_DAYS} days. After that, ask for another at ${storage.publicUrl}/sign-in`,
  ]
  return mailLink(storage, email, { subject, paragraphs }, INVITATION_DAYS * DAY_MS, `?next=/w/${workspaceId}`)
}

export async function updateMember(scope: Scope, id: string, update: MemberUpdate): Promise<Member> {
  const before = await getMember(scope, id)
  const { role = before.role, is_active = before.is_active } = update
  const after =
    role === before.role && is_active === before.is_active ? undefined : await changeMember(scope, before, update)
  return after ? presentMember(after) : before
}

/** Returns the ids of their keys, which work on: programs may depend on them. */
export async function removeMember(scope: Scope, id: string): Promise<string[]> {
  const member = await getMember(scope, id)
  await changeMember(scope, member)
  return member.key_ids
}

export async function listUsers({ directory }: Storage, page: UserQuery): Promise<Page<User>> {
  return cursors.page(
    await findUsers(directory, cursors.read(page.cursor) ?? '', page),
    page.limit,
    (row) => row.email,
    present,
  )
}

export async function updateUser({ directory }: Storage, id: string, update: UserUpdate): Promise<User> {
  const user = await changeUser(directory, id, update)
  if (!user) throw unlisted(`There is no user ${id}.`, 'GET /api/users lists them.')
  return present(user)
}

function presentPerson({ id, email, is_active, created_at }: Omit<UserRow, Right>): Omit<Member, 'role' | 'key_ids'> {
  return { id, email, is_active: is_active === 1, created_at: isoTime(created_at) }
}

function present(row: UserRow): User {
  return {
    ...presentPerson(row),
    role: row.role,
    can_create_workspaces: row.can_create_workspaces === 1,
    can_share_fields: row.can_share_fields === 1,
  }
}

function presentMember(row: MemberRow): Member {
  return { ...presentPerson(row), role: row.role, key_ids: JSON.parse(row.key_ids) }
}
