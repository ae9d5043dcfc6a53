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

/** A failure whose message is written for the caller: it names the cause and the way out. */
export class TagbookError extends Error {
  override name = 'TagbookError'
  /** What the log may say of the cause, beside the code. */
  logged?: Record<string, string | undefined>

  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly details?: object,
    readonly retryAfterSeconds?: number,
  ) {
    super(message)
  }
}

export type Issue = { path: string; message: string }

export function describeIssues(issues: Issue[]): string {
  const shown = issues.slice(0, 3).map(({ path, message }) => (path ? `${path}: ${message}` : message))
  const more = issues.length - shown.length
  return shown.join('; ') + (more > 0 ? `; and ${more} more` : '')
}

export function invalid(found: Issue | Issue[]): TagbookError {
  const issues = [found].flat()
  return new TagbookError('VALIDATION_ERROR', describeIssues(issues), issues.slice(0, MAX_REPORTED_ISSUES))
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
  return new TagbookError('NOT_FOUND', `This workspace has no ${kind} ${id}. GET /api/${kind}s lists those it has.`)
}

export function noWorkspace(id: string): TagbookError {
  return new TagbookError('NOT_FOUND', `There is no workspace ${id}. GET /api/workspaces lists them.`)
}

export function duplicate(message: string, existingId: string): TagbookError {
  return new TagbookError('CONFLICT', message, { existing_id: existingId })
}
