import type { MiddlewareHandler } from 'hono'
import { cors } from 'hono/cors'
import { secureHeaders } from 'hono/secure-headers'
import type { AppEnv } from './context'

// With `no-referrer`, a browser would send `Origin: null` with a form.
export const secure = secureHeaders({ xFrameOptions: false, referrerPolicy: 'same-origin', originAgentCluster: false })

const UNLESS_SET = {
  // Answers hold contact data and new keys, which no cache on the way should keep.
  'Cache-Control': 'no-store',
  'Content-Security-Policy': "default-src 'none'; style-src 'self'; frame-ancestors 'none'",
  'X-Frame-Options': 'DENY',
}

export const strictByDefault: MiddlewareHandler<AppEnv> = async (c, next) => {
  await next()
  for (const [name, value] of Object.entries(UNLESS_SET)) if (!c.res.headers.has(name)) c.res.headers.set(name, value)
}

const allowOrigin = cors({
  origin: (origin) => origin,
  allowMethods: ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'],
  exposeHeaders: [
    'X-Request-Id',
    'Server-Timing',
    'Retry-After',
    'Content-Disposition',
    'X-Next-Cursor',
    'Idempotent-Replayed',
    'X-D1-Bookmark',
    'X-Remaining-Key-Ids',
  ],
  maxAge: 7200,
})

/** CORS for the origins in `CORS_ORIGINS`. Any other gets no CORS header at all. */
export const configuredCors: MiddlewareHandler<AppEnv> = (c, next) => {
  const allowed = (c.env.CORS_ORIGINS ?? '').split(',').map((origin) => origin.trim().replace(/\/$/, ''))
  const origin = c.req.header('Origin')
  return origin && allowed.includes(origin) ? allowOrigin(c, next) : next()
}
