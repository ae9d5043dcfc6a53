type Details = {
  VALIDATION_ERROR: { path: string; message: string }[]
  CONFLICT: { existing_id: string; changed?: { path: string; message: string }[] } | undefined
  UNAVAILABLE: { unfinished: boolean } | undefined
}

type Code =
  | keyof Details
  | 'UNAUTHORIZED'
  | 'FORBIDDEN'
  | 'NOT_FOUND'
  | 'PAYLOAD_TOO_LARGE'
  | 'UNSUPPORTED_MEDIA_TYPE'
  | 'RATE_LIMITED'
  | 'INTERNAL_ERROR'
  /** Something other than Tagbook has answered, such as a proxy. */
  | 'UNEXPECTED_ANSWER'

export type ErrorBody<C extends Code = Code> = {
  code: C
  message: string
  reason?: string | undefined
  advice?: string | undefined
  details: C extends keyof Details ? Details[C] : undefined
}

/** An answer that is no success. */
export class TagbookError<C extends Code = Code> extends Error {
  override name = 'TagbookError'
  readonly code: C
  /** A stable code that is finer than `code`, such as `opted_out`. */
  readonly reason: string | undefined
  /** The end of `message`, which says what a program can do. */
  readonly advice: string | undefined
  readonly details: ErrorBody<C>['details']
  readonly status: number
  /** Finds the request in the server's log. */
  readonly requestId: string | null

  constructor(
    { code, message, reason, advice, details }: ErrorBody<C>,
    response: Pick<Response, 'status' | 'headers'>,
  ) {
    super(message)
    this.code = code
    this.reason = reason
    this.advice = advice
    this.details = details
    this.status = response.status
    this.requestId = response.headers.get('X-Request-Id')
  }
}

/** With a code, it also tells the compiler what `details` holds. */
export function isTagbookError<C extends Code>(error: unknown, code?: C): error is TagbookError<C> {
  return error instanceof TagbookError && (code === undefined || error.code === code)
}

/** For a call that is not sent, in the form in which the server would refuse it. */
export function refusal(path: string, problem: string): TagbookError<'VALIDATION_ERROR'> {
  const message = `${path ? `${path}: ` : ''}${problem}. Nothing was sent.`
  const details = [{ path, message: problem }]
  return new TagbookError({ code: 'VALIDATION_ERROR', message, details }, { status: 400, headers: new Headers() })
}

export async function errorOf(response: Pick<Response, 'status' | 'headers' | 'text'>): Promise<TagbookError> {
  try {
    const body = JSON.parse(await response.text())
    if (typeof body.code === 'string' && typeof body.message === 'string') return new TagbookError(body, response)
  } catch {
    // Not JSON.
  }
  const message = `The server answered ${response.status}, and not as Tagbook does. Check the URL.`
  return new TagbookError({ code: 'UNEXPECTED_ANSWER', message, details: undefined }, response)
}
