import type { MiddlewareHandler } from 'hono'
import type { Feature } from '../book/feature'
import { openStorage, runAfterWrites } from '../book/feature'
import type { Scope } from '../book/scope'
import type { KeyHolder } from '../directory/keys/repository'
import type { Role } from '../directory/keys/schemas'
import type { SignedIn } from '../directory/users/access-repository'
import type { Claims } from '../directory/users/jwt'
import type { Storage } from '../platform/db/storage'
import type { Bindings } from '../platform/env'
import type { Upload } from '../platform/files/schemas'

export type Caller =
  { type: 'operator' } | ({ type: 'key' } & KeyHolder) | ({ type: 'user' } & SignedIn) | ({ type: 'token' } & Claims)

export type AppEnv = {
  Bindings: Bindings
  Variables: {
    requestId: string
    storage: Storage
    /** Absent without a valid key, JWT or cookie. */
    caller?: Caller
    /** Why a JWT was not taken. */
    refusal?: Error
    /** The secret by which the caller is known. */
    credential: string
    /** Set on the routes that take a file. */
    upload: Upload
    /** Set on the routes that need a role. */
    scope: Scope
    role: Role
    session: D1DatabaseSession
  }
}

export const provideStorage =
  (features: readonly Feature[]): MiddlewareHandler<AppEnv> =>
  async (c, next) => {
    const waitUntil = (work: Promise<unknown>): void => {
      try {
        c.executionCtx.waitUntil(work)
      } catch {
        // `app.request` may be called without an execution context. The work has started all the same.
      }
    }
    c.set('storage', openStorage(features, c.env, waitUntil, c.req.url))
    await next()
    runAfterWrites(c.var.storage)
  }

/** Answers with the name of the missing binding where the deployment cannot run jobs. */
export const requireJobs: MiddlewareHandler<AppEnv> = (c, next) => {
  c.var.scope.requireJobs()
  return next()
}
