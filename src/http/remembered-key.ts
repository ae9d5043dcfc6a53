// A key that the isolate remembers is confirmed in its workspace's own database, so the directory is not asked.

import type { Context, Next } from 'hono'
import { lookUpHolder } from '../directory/keys/holders'
import type { KeyHolder } from '../directory/keys/repository'
import { isUnconfirmed } from '../directory/keys/tombstone-repository'
import { Precondition } from '../platform/db/precondition'
import { hasBookmark } from './bookmark'
import type { AppEnv } from './context'
import { limitStranger } from './rate-limit'
import { runAgain, withdrawAnswer } from './rerun'

/** Serves the request. Whenever the book does not confirm the key, the directory decides. */
export async function serveRemembered(c: Context<AppEnv>, hash: string, holder: KeyHolder, next: Next): Promise<void> {
  const { storage } = c.var
  const confirmation = new Precondition(holder.database, isUnconfirmed(holder))
  storage.precondition = confirmation

  if (!canConfirmByReading(c)) {
    if (await storage.meetsPrecondition()) setCaller(c, holder)
    else await askDirectory(c, hash)
    return c.var.caller ? next() : limitStranger(c, next)
  }

  setCaller(c, holder)
  await next()
  // A database that has just failed is spared another call.
  if (confirmation.state === 'met' || (c.res.status < 500 && (await storage.meetsPrecondition()))) return

  const restoreAnswer = withdrawAnswer(c)
  const current = await askDirectory(c, hash)
  if (confirmation.state === 'untested' && current?.number === holder.number && current.epoch === holder.epoch) {
    confirmation.markMet()
    return restoreAnswer()
  }
  await (current ? runAgain(c) : limitStranger(c, () => runAgain(c)))
}

/**
 * A GET has no body and writes nothing until it is confirmed, so it can run again. With a bookmark, its first read
 * may go to a replica that lacks a tombstone. At `/api/intake/`, it reads a workspace that need not be the key's.
 */
function canConfirmByReading(c: Context<AppEnv>): boolean {
  const { method, path } = c.req
  return method === 'GET' && !hasBookmark(c) && path.startsWith('/api/') && !path.startsWith('/api/intake/')
}

async function askDirectory(c: Context<AppEnv>, hash: string): Promise<KeyHolder | undefined> {
  const { storage } = c.var
  storage.precondition = undefined
  // Should the directory fail too, the answer is that for a stranger.
  setCaller(c, undefined)
  const holder = await lookUpHolder(storage, hash)
  setCaller(c, holder)
  return holder
}

function setCaller(c: Context<AppEnv>, holder: KeyHolder | undefined): void {
  c.set('caller', holder && { type: 'key', ...holder })
}
