import type { Context } from 'hono'
import { TagbookError } from '../errors'
import { describeError, log } from '../log'
import type { AppEnv } from './context'

export function limitKey(c: Context<AppEnv>, keyHash: string): Promise<void> {
  return take(
    c,
    c.env.KEY_RATE_LIMIT,
    keyHash,
    'This key has made too many requests. Wait a minute, or use the bulk routes.',
  )
}

/** Health checks are counted apart, so that bad keys from a monitor's address cannot fail them. */
export function limitAddress(c: Context<AppEnv>): Promise<void> {
  const address = c.req.header('CF-Connecting-IP') ?? 'unknown'
  // A provider sends all its events, and a mail service all its users' unsubscribes, from a few addresses.
  if (/^\/(api\/intake|unsubscribe)\//.test(c.req.path)) {
    return take(c, c.env.KEY_RATE_LIMIT, `intake ${address}`, 'Too many requests from this address. Wait a minute.')
  }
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
