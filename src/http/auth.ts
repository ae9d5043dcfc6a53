import type { Context, MiddlewareHandler } from 'hono'
import { Scope } from '../book/scope'
import type { Bindings } from '../env'
import { invalid, TagbookError } from '../errors'
import { findKeyHolder } from '../keys/repository'
import { ROLES, type Role } from '../keys/schemas'
import { KEY_PREFIX } from '../keys/service'
import { MIN_ADMIN_TOKEN_LENGTH } from '../limits'
import { Id } from '../schemas'
import { isSameSecret, sha256 } from '../text/bytes'
import { scopeAsOperator } from '../workspaces/service'
import type { AppEnv, Caller } from './context'
import { limitAddress, limitKey } from './rate-limit'

/** Who may call a route: anyone, a key with at least this role, or the holder of `ADMIN_TOKEN`. */
export type Access = 'public' | Role | 'operator'

/** Finds out who calls, and applies their rate limit. Keys are never cached, so revoking is immediate. */
export const identify: MiddlewareHandler<AppEnv> = async (c, next) => {
  const token = /^Bearer +(.+)$/i.exec(c.req.header('Authorization') ?? '')?.[1]
  const caller = token === undefined ? undefined : await findCaller(c, token)
  if (caller) c.set('caller', caller)
  else await limitAddress(c)
  await next()
}

async function findCaller(c: Context<AppEnv>, token: string): Promise<Caller | undefined> {
  const hash = await sha256(token)
  await limitKey(c, hash)
  const adminToken = usableAdminToken(c.env)
  if (adminToken && isSameSecret(token, adminToken)) return { type: 'operator' }
  const holder = token.startsWith(KEY_PREFIX) && (await findKeyHolder(c.var.storage.db, hash))
  return holder ? { type: 'key', ...holder } : undefined
}

function usableAdminToken(env: Bindings): string | undefined {
  const token = env.ADMIN_TOKEN?.trim() ?? ''
  return [...token].length >= MIN_ADMIN_TOKEN_LENGTH ? token : undefined
}

export function authorize(access: Access): MiddlewareHandler<AppEnv> {
  return async (c, next) => {
    if (access === 'operator') requireOperator(c)
    else if (access !== 'public') c.set('scope', await openScope(c, access))
    await next()
  }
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

async function openScope(c: Context<AppEnv>, needed: Role): Promise<Scope> {
  const { caller, storage } = c.var
  const named = c.req.header('X-Workspace-Id')
  if (!caller) {
    const problem = c.req.header('Authorization') ? 'This key is unknown or revoked.' : 'This route needs a key.'
    throw new TagbookError('UNAUTHORIZED', `${problem} Send a valid one as \`Authorization: Bearer ...\`.`)
  }
  if (caller.type === 'operator') {
    const id = Id.safeParse(named).data
    if (!id) {
      throw invalid({ path: 'X-Workspace-Id', message: "With ADMIN_TOKEN, send a workspace's id in this header" })
    }
    return scopeAsOperator(storage, id)
  }
  if (named !== undefined && named.toLowerCase() !== caller.workspace_id) {
    throw new TagbookError(
      'NOT_FOUND',
      "X-Workspace-Id does not name this key's workspace. A key needs no such header.",
    )
  }
  if (ROLES.indexOf(caller.role) < ROLES.indexOf(needed)) {
    throw new TagbookError('FORBIDDEN', `This key has the role ${caller.role}. Use one with the role ${needed}.`)
  }
  const workspace = { id: caller.workspace_id, number: caller.workspace_number }
  return Scope.open(storage, workspace, { type: 'key', id: caller.id, name: caller.name })
}
