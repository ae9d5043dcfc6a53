import type { MiddlewareHandler } from 'hono'
import type { Scope, Storage } from '../book/scope'
import { CountCache } from '../db/count-cache'
import { Cost, Database } from '../db/database'
import type { Bindings } from '../env'
import type { KeyHolder } from '../keys/repository'

export type Caller = { type: 'operator' } | ({ type: 'key' } & KeyHolder)

export type AppEnv = {
  Bindings: Bindings
  Variables: {
    requestId: string
    storage: Storage
    /** Absent without a valid key. */
    caller?: Caller
    /** Set on the routes that need a role. */
    scope: Scope
  }
}

export const openStorage: MiddlewareHandler<AppEnv> = (c, next) => {
  const cost = new Cost()
  const waitUntil = (work: Promise<unknown>): void => {
    try {
      c.executionCtx.waitUntil(work)
    } catch {
      // `app.request` may be called without an execution context. The work has started all the same.
    }
  }
  c.set('storage', { db: new Database(c.env.DB, cost), counts: new CountCache(c.env.CACHE, cost, waitUntil) })
  return next()
}
