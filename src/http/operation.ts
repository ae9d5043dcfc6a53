import { OpenAPIHono, type RouteConfig, type z } from '@hono/zod-openapi'
import type { MiddlewareHandler } from 'hono'
import { ROLES } from '../directory/keys/schemas'
import { invalid } from '../platform/errors'
import { MAX_BODY_BYTES } from '../platform/limits'
import { issuesOf, unknownName } from '../platform/schemas'
import { type Access, authorize, authorizeEverywhere } from './auth'
import { readJsonBody, refuseBody } from './body'
import { type AppEnv, requireJobs } from './context'
import { ACCESS_FAILURES, CONFLICT, FAILURES } from './errors'
import { actOnce, type Repeats } from './idempotency'
import { provideUpload } from './upload'

type Contract = Omit<RouteConfig, 'middleware' | 'security'> & { operationId: string; summary: string }

type Operation<C extends Contract> = Omit<C, 'responses'> & {
  responses: C['responses'] & typeof FAILURES & typeof ACCESS_FAILURES & { 409: typeof CONFLICT }
}

type Options = Repeats & {
  maxBodyBytes?: number
  /** The route needs R2 and Workflows. */
  needsJobs?: boolean
  /** A POST that changes nothing, and so needs no idempotency key. */
  onlyReads?: boolean
  /** An operator's GET that a signed-in user may call too, if their role holds in every workspace. */
  admitsRolesEverywhere?: boolean
}

/** Completes a route's contract with what every route has: access control, input limits, idempotency and errors. */
export function operation<const C extends Contract>(access: Access, contract: C, options: Options = {}): Operation<C> {
  const { query, body } = contract.request ?? {}
  const takesKey = contract.method !== 'get' && access !== 'public' && access !== 'signed' && !options.onlyReads
  const middleware = [
    options.admitsRolesEverywhere ? authorizeEverywhere : authorize(access),
    options.needsJobs && requireJobs,
    !query && refuseQuery,
    !body && refuseBody,
    // A route that takes a file reads it as a stream, within a limit of its own.
    body === FILE_BODY && provideUpload,
    body?.content['application/json'] && readJsonBody(options.maxBodyBytes ?? MAX_BODY_BYTES, body.required === true),
    takesKey && actOnce(Number(Object.keys(contract.responses)[0]), options),
  ]
  const added = {
    'x-access': access,
    security: access === 'public' || access === 'signed' ? [] : [{ bearer: [] }],
    middleware: middleware.filter(Boolean),
    parameters: headersOf(access, takesKey),
  }
  const failures = { ...FAILURES, ...(access !== 'public' && { ...ACCESS_FAILURES, 409: CONFLICT }) }
  // The type also gives a public route the failures of access, which it never has.
  return { ...contract, ...added, responses: { ...contract.responses, ...failures } } as unknown as Operation<C>
}

function headersOf(access: Access, takesKey: boolean): { $ref: string }[] {
  const isInWorkspace = ROLES.some((role) => role === access)
  const names = [isInWorkspace && 'WorkspaceId', takesKey ? 'IdempotencyKey' : isInWorkspace && 'Bookmark']
  return names.filter(Boolean).map((name) => ({ $ref: `#/components/parameters/${name}` }))
}

/** JSON that the service checks itself, once it has verified the signature of its text. */
export const SIGNED_BODY = {
  required: true,
  content: { 'application/json': { schema: { type: 'object' } } },
} satisfies NonNullable<RouteConfig['request']>['body']

const BINARY = { type: 'string', format: 'binary' } as const

/** A file, as the form field `file` or as the whole body. The route finds it in `c.var.upload`. */
export const FILE_BODY = {
  required: true,
  content: {
    'multipart/form-data': { schema: { type: 'object', properties: { file: BINARY }, required: ['file'] } },
    'application/octet-stream': { schema: BINARY },
  },
} satisfies NonNullable<RouteConfig['request']>['body']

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
