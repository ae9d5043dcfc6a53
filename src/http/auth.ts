import type { Context, MiddlewareHandler } from 'hono'
import { type Actor, OPERATOR, Scope, service } from '../book/scope'
import { hasRole, type Role } from '../directory/keys/schemas'
import { type Entry, findSignedIn } from '../directory/users/access-repository'
import { requireRoleEverywhere } from '../directory/users/rights-repository'
import { requireUsable } from '../directory/workspaces/service'
import type { Place } from '../platform/db/storage'
import { invalid, TagbookError } from '../platform/errors'
import { MIN_ADMIN_TOKEN_LENGTH } from '../platform/limits'
import { Id } from '../platform/schemas'
import { sha256 } from '../platform/text/bytes'
import { openSession, showBookmark } from './bookmark'
import { namedWorkspace, usableAdminToken } from './callers'
import type { AppEnv, Caller } from './context'
import { requireSameOrigin } from './cookies'

/**
 * Who may call a route: anyone, a caller with at least this role, or the holder of `ADMIN_TOKEN`. A `signed`
 * route gets the scope of the workspace in its path, and its service must check a signature before all else.
 */
export type Access = 'public' | 'signed' | Role | 'operator'

export function authorize(access: Access): MiddlewareHandler<AppEnv> {
  return async (c, next) => {
    if (access === 'operator') requireOperator(c)
    if (access === 'operator' || access === 'public') return next()
    const { place, actor } = access === 'signed' ? await admitSigned(c) : await admit(c, access)
    const session = openSession(c, place)
    c.set('session', session)
    c.set('scope', Scope.open(c.var.storage, place, actor, session))
    await next()
    showBookmark(c, place, session)
  }
}

/** For a route about all workspaces that also a user may call whose role holds in every one. */
export const authorizeEverywhere: MiddlewareHandler<AppEnv> = async (c, next) => {
  const { caller, storage } = c.var
  if (caller?.type === 'user') await requireRoleEverywhere(storage.directory, caller.id)
  else requireOperator(c)
  return next()
}

function requireOperator(c: Context<AppEnv>): void {
  const { caller } = c.var
  if (caller?.type === 'operator') return
  const problem = c.env.ADMIN_TOKEN ? `is shorter than ${MIN_ADMIN_TOKEN_LENGTH} characters` : 'is not set'
  throw new TagbookError(
    caller ? 'FORBIDDEN' : 'UNAUTHORIZED',
    usableAdminToken(c.env)
      ? 'This route is for the operator. Send ADMIN_TOKEN as `Authorization: Bearer ...`.'
      : `Operator routes are shut, because ADMIN_TOKEN ${problem}. Set a secret of ${MIN_ADMIN_TOKEN_LENGTH} characters or more, with \`wrangler secret put ADMIN_TOKEN\` or in .dev.vars.`,
  )
}

async function admitSigned(c: Context<AppEnv>): Promise<{ place: Place; actor: Actor }> {
  const id = Id.safeParse(c.req.param('workspaceId')).data
  if (!id) throw invalid({ path: 'workspaceId', message: 'Expected a UUID' })
  const parts = c.req.path.toLowerCase().split('/')
  return { place: await requireUsable(c.var.storage, id), actor: service(parts[parts.indexOf(id) - 1] ?? '') }
}

/** The scope of a second workspace, for a caller who has been let into the first. */
export async function enterOther(c: Context<AppEnv>, workspaceId: string, needed: Role): Promise<Scope> {
  const { caller, storage, credential, scope } = c.var
  if (caller?.type === 'operator') return Scope.open(storage, await requireUsable(storage, workspaceId), OPERATOR)
  if (caller?.type !== 'user')
    throw new TagbookError('FORBIDDEN', 'A key or JWT has one workspace only. Sign in as a user with rights in both.')
  const user = await findSignedIn(storage.directory, await sha256(credential), workspaceId)
  return Scope.open(storage, requireRole(user?.entry, needed, 'user').place, scope.actor)
}

async function admit(c: Context<AppEnv>, needed: Role): Promise<{ place: Place; actor: Actor }> {
  const { caller, refusal } = c.var
  if (!caller) {
    const problem = c.req.header('Authorization') ? 'This key is unknown or revoked.' : 'This route needs a key.'
    throw refusal ?? new TagbookError('UNAUTHORIZED', `${problem} Send a valid one as \`Authorization: Bearer ...\`.`)
  }
  const { entry, actor } = await entryOf(c, caller, namedWorkspace(c))
  const { place, role } = requireRole(entry, needed, caller.type)
  c.set('role', role)
  return { place, actor }
}

async function entryOf(
  c: Context<AppEnv>,
  caller: Caller,
  named: string | undefined,
): Promise<{ entry: Entry | undefined; actor: Actor }> {
  const { storage } = c.var
  const unnamed = (): Error =>
    invalid({
      path: 'X-Workspace-Id',
      message: `With ${caller.type === 'user' ? 'a cookie' : 'ADMIN_TOKEN'}, send a workspace's id in this header`,
    })
  if (caller.type === 'operator') {
    const id = Id.safeParse(named).data
    if (!id) throw unnamed()
    return { entry: { place: await requireUsable(storage, id), role: 'admin' }, actor: OPERATOR }
  }
  if (caller.type === 'user') {
    requireSameOrigin(c)
    if (!caller.entry && named === undefined) throw unnamed()
    return { entry: caller.entry, actor: { type: 'user', id: caller.id, name: caller.email } }
  }
  const { workspace_id: id, role } = caller
  if ((named ?? id) !== id)
    throw new TagbookError(
      'NOT_FOUND',
      `X-Workspace-Id does not name this ${caller.type}'s workspace. A ${caller.type} needs no such header.`,
    )
  if (caller.type === 'token')
    return {
      entry: { place: await requireUsable(storage, id), role },
      actor: { type: 'token', id: null, name: caller.sub },
    }
  const { number, database, epoch } = caller
  return {
    entry: { place: { id, number, database, epoch }, role },
    actor: { type: 'key', id: caller.id, name: caller.name },
  }
}

function requireRole(entry: Entry | undefined, needed: Role, who: Caller['type']): Entry {
  if (!entry)
    throw new TagbookError('NOT_FOUND', 'You are a member of no such workspace. Ask one of its admins to invite you.')
  if (hasRole(entry.role, needed)) return entry
  const advice = who === 'user' ? `Ask an admin for the role ${needed}.` : `Use one with the role ${needed}.`
  throw new TagbookError('FORBIDDEN', `This ${who} has the role ${entry.role}. ${advice}`)
}
