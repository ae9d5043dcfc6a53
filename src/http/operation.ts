import { OpenAPIHono, type RouteConfig, type z } from '@hono/zod-openapi'
import type { MiddlewareHandler } from 'hono'
import { invalid } from '../errors'
import { MAX_BODY_BYTES } from '../limits'
import { issuesOf, unknownName } from '../schemas'
import { type Access, authorize } from './auth'
import { readJsonBody, refuseBody } from './body'
import { type AppEnv, requireJobs } from './context'
import { ACCESS_FAILURES, FAILURES } from './errors'

type Contract = Omit<RouteConfig, 'middleware' | 'security'> & { operationId: string; summary: string }

type Operation<C extends Contract> = Omit<C, 'responses'> & {
  responses: C['responses'] & typeof FAILURES & typeof ACCESS_FAILURES
}

type Options = {
  maxBodyBytes?: number
  /** The route needs R2 and Workflows. */
  needsJobs?: boolean
}

/** Completes a route's contract with what every route has: access control, input limits and errors. */
export function operation<const C extends Contract>(access: Access, contract: C, options: Options = {}): Operation<C> {
  const { query, body } = contract.request ?? {}
  const middleware = [
    authorize(access),
    options.needsJobs && requireJobs,
    !query && refuseQuery,
    !body && refuseBody,
    // A route that takes a file reads it as a stream, within a limit of its own.
    body?.content['application/json'] && readJsonBody(options.maxBodyBytes ?? MAX_BODY_BYTES, body.required === true),
  ]
  const added = {
    'x-access': access,
    security: access === 'public' ? [] : [{ bearer: [] }],
    middleware: middleware.filter(Boolean),
  }
  return { ...contract, ...added, responses: { ...contract.responses, ...FAILURES, ...ACCESS_FAILURES } }
}

/** PUT means what PATCH does. */
export function asPut<Patch extends { method: 'patch'; summary: string }>(
  patch: Patch,
  operationId: string,
): Omit<Patch, 'method'> & { method: 'put' } {
  return { ...patch, method: 'put', operationId, summary: `${patch.summary} (the same as PATCH)` }
}

const refuseQuery: MiddlewareHandler<AppEnv> = (c, next) => {
  const names = Object.keys(c.req.queries())
  if (names.length > 0) throw invalid(names.map(unknownName))
  return next()
}

type JsonBody<Schema> = { required: true; content: { 'application/json': { schema: Schema } } }

export function jsonBody<Schema extends z.ZodType>(schema: Schema): JsonBody<Schema> {
  return { required: true, content: { 'application/json': { schema } } }
}

export function router(): OpenAPIHono<AppEnv> {
  return new OpenAPIHono<AppEnv>({
    defaultHook: (result) => {
      if (!result.success) throw invalid(issuesOf(result.error))
    },
  })
}
