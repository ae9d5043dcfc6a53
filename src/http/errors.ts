import { z } from '@hono/zod-openapi'
import type { Context } from 'hono'
import { HTTPException } from 'hono/http-exception'
import { type ErrorCode, invalid, TagbookError } from '../platform/errors'
import type { AppEnv } from './context'

const STATUS = {
  VALIDATION_ERROR: 400,
  UNAUTHORIZED: 401,
  FORBIDDEN: 403,
  NOT_FOUND: 404,
  CONFLICT: 409,
  PAYLOAD_TOO_LARGE: 413,
  UNSUPPORTED_MEDIA_TYPE: 415,
  RATE_LIMITED: 429,
  INTERNAL_ERROR: 500,
  UNAVAILABLE: 503,
} as const satisfies Record<ErrorCode, number>

// The rate limit binding does not say when its minute ends.
const HEADERS: Partial<Record<ErrorCode, Record<string, string>>> = {
  UNAUTHORIZED: { 'WWW-Authenticate': 'Bearer' },
  RATE_LIMITED: { 'Retry-After': '60' },
  UNAVAILABLE: { 'Retry-After': '1' },
}

type Refusal = Pick<TagbookError, 'code' | 'message' | 'reason' | 'advice' | 'details'> & {
  status: (typeof STATUS)[ErrorCode]
  headers: Record<string, string>
}

/** What to tell the caller, as JSON or on a page. */
export function refusalFor(error: Error, c: Context<AppEnv>): Refusal {
  const { code, message, reason, advice, details, retryAfterSeconds } = explain(error, c.var.requestId)
  const headers = { ...HEADERS[code], ...(retryAfterSeconds && { 'Retry-After': String(retryAfterSeconds) }) }
  return { code, message, reason, advice, details, status: STATUS[code], headers }
}

export function answerError(error: Error, c: Context<AppEnv>): Response {
  const { status, headers, ...body } = refusalFor(error, c)
  return c.json(body, status, headers)
}

export function answerUnknownRoute(c: Context<AppEnv>): Response {
  return answerError(new TagbookError('NOT_FOUND', `No route takes ${c.req.method} at this path. See /api/docs.`), c)
}

function explain(error: Error, requestId: string): TagbookError {
  if (error instanceof TagbookError) return error
  // Hono's validators throw these, with messages of their own that quote no input.
  if (error instanceof HTTPException && error.status === 400) return invalid({ path: '', message: error.message })
  return new TagbookError('INTERNAL_ERROR', `Tagbook failed unexpectedly. Its log has request ${requestId}.`)
}

export type JsonResponse<Schema> = { description: string; content: { 'application/json': { schema: Schema } } }

export function json<Schema extends z.ZodType>(schema: Schema, description: string): JsonResponse<Schema> {
  return { description, content: { 'application/json': { schema } } }
}

type Failure<Code extends ErrorCode, More> = JsonResponse<
  z.ZodType<{ code: Code; message: string; reason?: string; advice?: string } & More>
>

const EXPLANATION = {
  message: z.string(),
  reason: z.string().optional().openapi({ description: 'A stable code, finer than `code`. More may come.' }),
  advice: z.string().optional().openapi({ description: 'The end of `message`, which says what a program can do.' }),
}

function failure<Code extends ErrorCode, More = unknown>(
  code: Code,
  description: string,
  more?: z.ZodType<More> & z.ZodObject,
): Failure<Code, More> {
  const name = code.toLowerCase().replace(/(?:^|_)(.)/g, (_, letter: string) => letter.toUpperCase())
  const schema: z.ZodType = z.object({ code: z.literal(code), ...EXPLANATION, ...more?.shape }).openapi(name)
  // Zod cannot infer an object from a generic shape.
  return json(schema, description) as Failure<Code, More>
}

/** What any route can answer. */
export const FAILURES = {
  400: failure(
    'VALIDATION_ERROR',
    'The request is not valid.',
    z.object({
      details: z.array(z.object({ path: z.string(), message: z.string() })),
    }),
  ),
  413: failure('PAYLOAD_TOO_LARGE', 'The body is too large.'),
  415: failure('UNSUPPORTED_MEDIA_TYPE', 'The body is not of a type that this route takes.'),
  429: failure('RATE_LIMITED', 'Too many requests. `Retry-After` says how long to wait.'),
  500: failure('INTERNAL_ERROR', 'An unexpected failure.'),
  503: failure(
    'UNAVAILABLE',
    'Not possible right now. `Retry-After` says when to try again.',
    z.object({
      details: z
        .object({
          unfinished: z.boolean().openapi({ description: 'The request made progress. Repeat it to continue.' }),
        })
        .optional(),
    }),
  ),
}

export const ACCESS_FAILURES = {
  401: failure('UNAUTHORIZED', 'The key is missing or not valid.'),
  403: failure('FORBIDDEN', 'The key is not allowed to do this.'),
  404: failure('NOT_FOUND', 'Something named is not in this workspace.'),
}

export const CONFLICT = failure(
  'CONFLICT',
  'Something else is in the way. For a duplicate, `details` names it.',
  z.object({
    details: z
      .object({
        existing_id: z.string(),
        changed: z
          .array(z.object({ path: z.string(), message: z.string() }))
          .optional()
          .openapi({ description: 'Its fields that are no longer as `if_unchanged` has them.' }),
      })
      .optional(),
  }),
)
