// D1's Sessions API: a read may go to any replica that has caught up with the bookmark that the caller sends.
import type { Context } from 'hono'
import type { Place } from '../platform/db/storage'
import { invalid } from '../platform/errors'
import type { AppEnv } from './context'

const HEADER = 'X-D1-Bookmark'

// A bookmark holds in one database only, and for a workspace only since that has been there.
const prefixOf = ({ number, epoch }: Place): string => `${number}.${epoch}.`

export function hasBookmark(c: Context<AppEnv>): boolean {
  return Boolean(c.req.header(HEADER))
}

/** A write, and a read without a bookmark of this place, start at the primary. */
export function openSession(c: Context<AppEnv>, place: Place): D1DatabaseSession {
  const given = c.req.header(HEADER)
  if (given && !/^\d+\.\d+\.[0-9a-f-]{1,200}$/.test(given)) {
    throw invalid({ path: HEADER, message: 'Not a bookmark. Send that of an earlier answer unchanged' })
  }
  const isUsable = c.req.method === 'GET' && given?.startsWith(prefixOf(place))
  const start = given && isUsable ? given.slice(prefixOf(place).length) : 'first-primary'
  return c.var.storage.binding(place.database).withSession(start)
}

export function showBookmark(c: Context<AppEnv>, place: Place, session: D1DatabaseSession): void {
  const bookmark = session.getBookmark()
  if (bookmark) c.res.headers.set(HEADER, prefixOf(place) + bookmark)
}
