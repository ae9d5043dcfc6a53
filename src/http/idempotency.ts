import type { Context, MiddlewareHandler } from 'hono'
import { type Answer, Receipt, type Recovery } from '../book/idempotency/receipt'
import type { Scope } from '../book/scope'
import { DIRECTORY } from '../platform/db/storage'
import { invalid, isFinal } from '../platform/errors'
import { MAX_IDEMPOTENCY_KEY_LENGTH } from '../platform/limits'
import type { AppEnv } from './context'
import { answerError } from './errors'
import { digested } from './upload'

export type Repeats = {
  /** For a route whose service leaves a note for repeats: makes the answer's body from that. */
  recover?: (scope: Scope, note: string) => unknown
  /** The route commits once, and must not again. The note is the id in its path. */
  isOneCommit?: boolean
  /** The route writes to the directory, and not to the workspace's own database. */
  inDirectory?: boolean
}

/** For a note that is the answer itself. */
export const fromNote: Repeats['recover'] = (_, note) => JSON.parse(note)

const KEY = new RegExp(`^[ -~]{1,${MAX_IDEMPOTENCY_KEY_LENGTH}}$`)

/** Gives `Idempotency-Key` its meaning. `success` is the route's own status. */
export function actOnce(success: number, { recover, isOneCommit, inDirectory }: Repeats): MiddlewareHandler<AppEnv> {
  return async (c, next) => {
    const key = c.req.header('Idempotency-Key')
    if (key === undefined) return next()
    if (!KEY.test(key)) {
      throw invalid({
        path: 'Idempotency-Key',
        message: `Expected 1 to ${MAX_IDEMPOTENCY_KEY_LENGTH} ASCII characters`,
      })
    }
    const { storage, scope, session, credential } = c.var
    const where =
      scope && !inDirectory ? { ...scope.place, book: scope.book, session } : { database: DIRECTORY, book: 0 }
    const receipt = await Receipt.open(storage, where, JSON.stringify([credential, scope?.workspaceId, key]))
    if (isOneCommit) receipt.note = c.req.param('id')?.toLowerCase() ?? ''
    if (success !== 204) receipt.about = c.req.path
    const finishDescribing = await describeRequest(c, receipt)
    if (scope && inDirectory) await receipt.markUsedIn(scope.place)

    await next()
    const { status } = c.res
    const isLasting = (await finishDescribing()) && status < 500 && status !== 429
    const recovery: Recovery = async (note) => {
      if (note !== undefined) return { status: success, body: JSON.stringify(await recover?.(scope, note)) ?? '' }
      // The earlier attempt has deleted it.
      return c.req.method === 'DELETE' && status === 404 ? { status: success, body: '' } : undefined
    }
    try {
      const earlier = await receipt.settle(
        isLasting ? { status, body: await c.res.clone().text() } : undefined,
        recovery,
      )
      if (earlier) replace(c, replay(earlier))
    } catch (error) {
      // A write that has succeeded stands, even if its answer cannot be kept.
      if (error instanceof Error && (isFinal(error) || !(status < 300 && receipt.hasClaimed)))
        replace(c, answerError(error, c))
    }
  }
}

/** A file is only known once it has gone by. The result says whether it could be read to its end. */
async function describeRequest(c: Context<AppEnv>, receipt: Receipt): Promise<() => Promise<boolean>> {
  const { pathname, search } = new URL(c.req.url)
  const describe = (body: string): Promise<void> => receipt.describe(`${c.req.method} ${pathname}${search}\n${body}`)
  if (!c.var.upload) {
    await describe((await c.req.bodyCache.text) ?? '')
    return async () => true
  }
  const { upload, finish } = digested(c.var.upload, describe)
  c.set('upload', upload)
  return finish
}

function replay({ status, body }: Answer): Response {
  const headers = { 'Idempotent-Replayed': 'true', ...(body && { 'Content-Type': 'application/json' }) }
  return new Response(body || null, { status, headers })
}

/** Hono would carry the headers of the response that is replaced over to the new one. */
function replace(c: Context<AppEnv>, response: Response): void {
  const kept = [...c.res.headers].filter(([name]) => !['content-type', 'retry-after'].includes(name))
  c.res = undefined
  c.res = response
  c.error = undefined
  for (const [name, value] of kept) c.res.headers.set(name, value)
}
