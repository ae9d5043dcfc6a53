import type { Context, Next } from 'hono'
import { TagbookError } from '../platform/errors'
import { describeError, log } from '../platform/log'
import { sha256 } from '../platform/text/bytes'
import type { AppEnv } from './context'

export function limitKey(c: Context<AppEnv>, keyHash: string): Promise<void> {
  return take(
    c,
    c.env.KEY_RATE_LIMIT,
    keyHash,
    'This key has made too many requests. Wait a minute, or use the bulk routes.',
  )
}

/**
 * Runs a request that has no valid key. A provider sends all its events, and a mail service all its users'
 * unsubscribes, from a few addresses. So on the signed routes only what is refused counts against the address.
 */
export async function limitStranger(c: Context<AppEnv>, next: Next): Promise<void> {
  const isLink = c.req.path.startsWith('/unsubscribe/')
  if (!isLink && !c.req.path.startsWith('/api/intake/')) {
    await limitAddress(c)
    return next()
  }
  if (isLink) {
    const message = 'This link has been used too often. Wait a minute.'
    await take(c, c.env.KEY_RATE_LIMIT, `link ${await sha256(c.req.path)}`, message)
  }
  await next()
  if (c.res.status >= 400 && c.res.status < 500) {
    await take(c, c.env.KEY_RATE_LIMIT, `intake ${addressOf(c)}`, 'Too many requests from this address. Wait a minute.')
  }
}

const addressOf = (c: Context<AppEnv>): string => c.req.header('CF-Connecting-IP') ?? 'unknown'

/** Health checks are counted apart, so that bad keys from a monitor's address cannot fail them. */
export function limitAddress(c: Context<AppEnv>): Promise<void> {
  const address = addressOf(c)
  const key = c.req.path === '/health' ? `health ${address}` : address
  return take(c, c.env.ADDRESS_RATE_LIMIT, key, 'Too many requests without a valid key. Send one, or wait a minute.')
}

async function take(c: Context<AppEnv>, limiter: RateLimit | undefined, key: string, message: string): Promise<void> {
  if (!limiter || c.env.RATE_LIMIT === 'off') return
  const { success } = await limiter.limit({ key }).catch((error: unknown) => {
    log('warn', { message: 'Rate limiter failed', error: describeError(error) })
    return { success: true }
  })
  if (!success) throw new TagbookError('RATE_LIMITED', message)
}
