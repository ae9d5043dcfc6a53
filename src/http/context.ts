import type { MiddlewareHandler } from 'hono'
import { openStorage, type Scope, type Storage } from '../book/scope'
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

export const provideStorage: MiddlewareHandler<AppEnv> = (c, next) => {
  const waitUntil = (work: Promise<unknown>): void => {
    try {
      c.executionCtx.waitUntil(work)
    } catch {
      // `app.request` may be called without an execution context. The work has started all the same.
    }
  }
  c.set('storage', openStorage(c.env, waitUntil))
  return next()
}

/** Answers with the name of the missing binding where the deployment cannot run jobs. */
export const requireJobs: MiddlewareHandler<AppEnv> = (c, next) => {
  c.var.scope.requireJobs()
  return next()
}
