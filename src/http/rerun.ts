// Runs the rest of a request a second time. Hono lets a middleware call `next` only once.

import type { Context } from 'hono'
import { matchedRoutes } from 'hono/route'
import type { AppEnv } from './context'
import { answerError } from './errors'

/** What a route says of its answer, unlike the headers that the middleware ahead of it has set. */
const OF_THE_ANSWER = /^(content-|retry-after$|www-authenticate$|x-d1-bookmark$)/

/** Leaves the request unanswered, and returns a function that puts the answer back. */
export function withdrawAnswer(c: Context<AppEnv>): () => void {
  const { res, error } = c
  const put = (response: Response): void => {
    // Hono would carry the headers of the response that is replaced over to the new one.
    c.res = undefined
    c.res = response
  }
  put(new Response(null, { headers: [...res.headers].filter(([name]) => !OF_THE_ANSWER.test(name)) }))
  c.finalized = false
  c.error = undefined
  return () => {
    put(res)
    c.error = error
  }
}

/** Calls the handlers after the current one, as `next` does. */
export async function runAgain(c: Context<AppEnv>): Promise<void> {
  const { routeIndex } = c.req
  const route = matchedRoutes(c)[routeIndex + 1]
  // A handler's path parameters go by this.
  if (route) c.req.routeIndex++
  try {
    const response = await (route ? route.handler(c, () => runAgain(c)) : c.notFound())
    if (response && !c.finalized) c.res = response
  } catch (error) {
    if (!(error instanceof Error)) throw error
    c.error = error
    c.res = answerError(error, c)
  } finally {
    c.req.routeIndex = routeIndex
  }
}
