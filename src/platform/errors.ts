import { MAX_REPORTED_ISSUES } from './limits'

export type ErrorCode =
  | 'VALIDATION_ERROR'
  | 'UNAUTHORIZED'
  | 'FORBIDDEN'
  | 'NOT_FOUND'
  | 'CONFLICT'
  | 'PAYLOAD_TOO_LARGE'
  | 'UNSUPPORTED_MEDIA_TYPE'
  | 'RATE_LIMITED'
  | 'INTERNAL_ERROR'
  | 'UNAVAILABLE'

/**
 * `reason` is a stable code, finer than the error's own. `advice` is the end of the message, which tells a program what
 * to do. The console puts advice for people in its place.
 */
export type Explanation = { message: string; reason?: string | undefined; advice?: string | undefined }

export function advised(reason: string, problem: string, advice: string): Explanation {
  return { message: `${problem} ${advice}`, reason, advice }
}

/** A failure whose message is written for the caller: it names the cause and the way out. */
export class TagbookError extends Error {
  override name = 'TagbookError'
  readonly reason: string | undefined
  readonly advice: string | undefined
  /** What the log may say of the cause, beside the code. */
  logged?: Record<string, string | undefined>

  constructor(
    readonly code: ErrorCode,
    explanation: string | Explanation,
    readonly details?: object,
    readonly retryAfterSeconds?: number,
  ) {
    const { message, reason, advice }: Explanation =
      typeof explanation === 'string' ? { message: explanation } : explanation
    super(message)
    this.reason = reason
    this.advice = advice
  }
}

export type Issue = { path: string } & Explanation

export function describeIssues(issues: Issue[]): string {
  const shown = issues.slice(0, 3).map(({ path, message }) => (path ? `${path}: ${message}` : message))
  const more = issues.length - shown.length
  return shown.join('; ') + (more > 0 ? `; and ${more} more` : '')
}

/** The error takes the reason and advice of an issue that comes alone. */
export function invalid(found: Issue | Issue[]): TagbookError {
  const issues = [found].flat()
  const { reason, advice } = (issues.length === 1 && issues[0]) || {}
  return new TagbookError(
    'VALIDATION_ERROR',
    { message: describeIssues(issues), reason, advice },
    issues.slice(0, MAX_REPORTED_ISSUES).map(({ path, message }) => ({ path, message })),
  )
}

/** Whether a failure wrote nothing, and would come again on another try. */
export function isFinal(error: unknown): error is TagbookError {
  return error instanceof TagbookError && error.code !== 'UNAVAILABLE'
}

/** The reason for which input was refused. Any other failure is thrown on. */
export function refusalOf(error: unknown): string {
  if (error instanceof TagbookError && error.code === 'VALIDATION_ERROR') return error.message
  throw error
}

/** `kind` is the singular of a list's name, such as `tag`. */
export function notFound(kind: string, id: string): TagbookError {
  return unlisted(`This workspace has no ${kind} ${id}.`, `GET /api/${kind}s lists those it has.`)
}

export function noWorkspace(id: string): TagbookError {
  return unlisted(`There is no workspace ${id}.`, 'GET /api/workspaces lists them.')
}

/** For an id or key that names nothing. The advice says where the right ones are listed. */
export function unlisted(problem: string, advice: string): TagbookError {
  return new TagbookError('NOT_FOUND', advised('unknown_id', problem, advice))
}

export function duplicate(explanation: string | Explanation, existingId: string): TagbookError {
  return new TagbookError('CONFLICT', explanation, { existing_id: existingId })
}

export function conflict(message: string): TagbookError {
  return new TagbookError('CONFLICT', message)
}
