import type { MiddlewareHandler } from 'hono'
import { cors } from 'hono/cors'
import { secureHeaders } from 'hono/secure-headers'
import type { AppEnv } from './context'

export const secure = secureHeaders({
  xFrameOptions: 'DENY',
  contentSecurityPolicy: { defaultSrc: ["'none'"], styleSrc: ["'self'"], frameAncestors: ["'none'"] },
})

/** Answers hold contact data and new keys, which no cache on the way should keep. */
export const noStore: MiddlewareHandler<AppEnv> = async (c, next) => {
  await next()
  c.res.headers.set('Cache-Control', 'no-store')
}

const allowOrigin = cors({
  origin: (origin) => origin,
  allowMethods: ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'],
  exposeHeaders: ['X-Request-Id', 'Server-Timing', 'Retry-After', 'Content-Disposition'],
  maxAge: 7200,
})

/** CORS for the origins in `CORS_ORIGINS`. Any other gets no CORS header at all. */
export const configuredCors: MiddlewareHandler<AppEnv> = (c, next) => {
  const allowed = (c.env.CORS_ORIGINS ?? '').split(',').map((origin) => origin.trim().replace(/\/$/, ''))
  const origin = c.req.header('Origin')
  return origin && allowed.includes(origin) ? allowOrigin(c, next) : next()
}
