import type { Context, MiddlewareHandler } from 'hono'
import { lookUpHolder, rememberedHolder } from '../directory/keys/holders'
import { KEY_PREFIX } from '../directory/keys/service'
import { findSignedIn } from '../directory/users/access-repository'
import { looksLikeJwt, verifyJwt } from '../directory/users/jwt'
import type { Bindings } from '../platform/env'
import { TagbookError } from '../platform/errors'
import { MIN_ADMIN_TOKEN_LENGTH } from '../platform/limits'
import { isSameSecret, sha256 } from '../platform/text/bytes'
import type { AppEnv, Caller } from './context'
import { readCookie } from './cookies'
import { limitKey, limitStranger } from './rate-limit'
import { serveRemembered } from './remembered-key'

/** Finds out who calls, and applies their rate limit. Every request is checked in D1, so revoking is immediate. */
export const identify: MiddlewareHandler<AppEnv> = async (c, next) => {
  const authorization = c.req.header('Authorization')
  const token = authorization === undefined ? readCookie(c, 'session') : /^Bearer +(.+)$/i.exec(authorization)?.[1]
  if (token !== undefined) {
    c.set('credential', token)
    const hash = await sha256(token)
    await limitKey(c, hash)
    const holder = authorization && rememberedHolder(hash)
    if (holder) return serveRemembered(c, hash, holder, next)
    c.set('caller', await (authorization ? findBearer(c, token, hash) : findUser(c, hash)))
  }
  await (c.var.caller ? next() : limitStranger(c, next))
}

/** The workspace that a request names: the console's pages in their path, and the API in a header. */
export function namedWorkspace(c: Context<AppEnv>): string | undefined {
  return (/^\/w\/([^/]+)/.exec(c.req.path)?.[1] ?? c.req.header('X-Workspace-Id'))?.toLowerCase()
}

export function usableAdminToken(env: Bindings): string | undefined {
  const token = env.ADMIN_TOKEN?.trim() ?? ''
  return [...token].length >= MIN_ADMIN_TOKEN_LENGTH ? token : undefined
}

async function findUser(c: Context<AppEnv>, hash: string): Promise<Caller | undefined> {
  const user = await findSignedIn(c.var.storage.directory, hash, namedWorkspace(c))
  return user && { type: 'user', ...user }
}

async function findBearer(c: Context<AppEnv>, token: string, hash: string): Promise<Caller | undefined> {
  const adminToken = usableAdminToken(c.env)
  if (adminToken && isSameSecret(token, adminToken)) return { type: 'operator' }
  if (looksLikeJwt(token)) return findTokenHolder(c, token)
  const holder = token.startsWith(KEY_PREFIX) && (await lookUpHolder(c.var.storage, hash))
  return holder ? { type: 'key', ...holder } : undefined
}

async function findTokenHolder(c: Context<AppEnv>, token: string): Promise<Caller | undefined> {
  const claims = await verifyJwt(c.env, token)
  if (claims instanceof TagbookError) return void c.set('refusal', claims)
  // A repeat with the same idempotency key may come with a fresh token.
  if (c.env.SECRET_KEY) c.set('credential', JSON.stringify([c.env.SECRET_KEY, claims]))
  return { type: 'token', ...claims }
}
