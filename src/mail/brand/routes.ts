// The logo, for mail apps. It is public, and its address is the same for every reader, so it tells nothing of who reads.

import type { Context, MiddlewareHandler } from 'hono'
import { Hono } from 'hono'
import { LOGOS_PATH } from '../../crm/settings/logo'
import { authorize } from '../../http/auth'
import type { AppEnv } from '../../http/context'
import { limitAddress } from '../../http/rate-limit'
import { CACHE_LOGO_SECONDS } from './limits'
import type { ServedLogo } from './service'
import { getLogo, heldLogo } from './service'

function send(c: Context<AppEnv>, { bytes, type }: ServedLogo): Response {
  return c.body(bytes, 200, {
    'Content-Type': `image/${type}`,
    'Cache-Control': `public, max-age=${CACHE_LOGO_SECONDS}`,
  })
}

/** A mail service fetches for all its users from a few addresses. So only what has to ask D1 counts against the address. */
const fromMemory: MiddlewareHandler<AppEnv> = async (c, next) => {
  const logo = heldLogo(c.req.param('workspaceId') ?? '', c.req.param('name') ?? '')
  if (logo) return send(c, logo)
  await limitAddress(c)
  return next()
}

export const logoRoutes = new Hono<AppEnv>().get(
  `${LOGOS_PATH}/:workspaceId/:name`,
  fromMemory,
  authorize('signed'),
  async (c) => send(c, await getLogo(c.var.scope, c.req.param('name'))),
)

/** Goes around `secure`, which would forbid a webmail page to show the picture. */
export const allowEmbedding: MiddlewareHandler<AppEnv> = async (c, next) => {
  await next()
  c.res.headers.set('Cross-Origin-Resource-Policy', 'cross-origin')
}
