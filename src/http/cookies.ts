import type { Context } from 'hono'
import { deleteCookie, getCookie, setCookie } from 'hono/cookie'
import { TagbookError } from '../platform/errors'
import type { AppEnv } from './context'

type Name = 'session' | 'google' | 'notice' | 'workspace' | 'choices'

/** Over HTTPS the `__Host-` prefix keeps a sibling subdomain from setting one. */
function prefixOf(c: Context<AppEnv>): 'host' | undefined {
  return c.req.url.startsWith('https:') ? 'host' : undefined
}

export function readCookie(c: Context<AppEnv>, name: Name): string | undefined {
  return getCookie(c, `tagbook_${name}`, prefixOf(c)) || undefined
}

export function writeCookie(c: Context<AppEnv>, name: Name, value: string, maxAge: number): void {
  setCookie(c, `tagbook_${name}`, value, { prefix: prefixOf(c), path: '/', httpOnly: true, sameSite: 'Lax', maxAge })
}

export function dropCookie(c: Context<AppEnv>, name: Name): void {
  deleteCookie(c, `tagbook_${name}`, { prefix: prefixOf(c), path: '/', httpOnly: true, sameSite: 'Lax' })
}

/** A browser sends its cookies with another site's requests too, but it says where a request comes from. */
export function requireSameOrigin(c: Context<AppEnv>): void {
  if (c.req.method === 'GET' || c.req.method === 'HEAD') return
  const site = c.req.header('Sec-Fetch-Site')
  if (site ? site === 'same-origin' : c.req.header('Origin') === new URL(c.req.url).origin) return
  throw new TagbookError(
    'FORBIDDEN',
    "With a cookie, a write must come from Tagbook's own origin, and say so in `Origin`.",
  )
}
