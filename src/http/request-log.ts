import type { MiddlewareHandler } from 'hono'
import { matchedRoutes } from 'hono/route'
import type { Cost } from '../platform/db/database'
import { describeError, log, roundMs } from '../platform/log'
import type { AppEnv } from './context'

/** Logs one line for the request, and tells a known caller what it cost. The URL may hold contact data. */
export const reportRequest: MiddlewareHandler<AppEnv> = async (c, next) => {
  const started = performance.now()
  await next()
  const { caller, requestId, storage } = c.var
  const { cost } = storage
  if (caller) c.res.headers.set('Server-Timing', serverTiming(cost))
  log(c.res.status >= 500 ? 'error' : 'info', {
    request_id: requestId,
    method: c.req.method,
    route: matchedRoutes(c).find((route) => route.method !== 'ALL')?.path ?? null,
    status: c.res.status,
    ms: roundMs(performance.now() - started),
    workspace_id: c.var.scope?.workspaceId,
    db: cost,
    count: cost.count,
    error: c.error && describeError(c.error),
  })
}

function serverTiming({ calls, read, written, duration, count }: Cost): string {
  const db = `db;dur=${roundMs(duration)};desc="calls=${calls} read=${read} written=${written}"`
  return count ? `${db}, count;desc="${count}"` : db
}
