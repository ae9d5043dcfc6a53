// The API, with the session's cookie.
import type { Explanation, Issue } from '#types/platform/errors'
import { forPeople, issuesIn } from '../words'

const [, , workspaceId = ''] = location.pathname.split('/')

export const BASE = `/w/${workspaceId}`

export const HEADERS = { 'X-Workspace-Id': workspaceId }

export class Refusal extends Error {
  constructor(
    readonly explanation: Explanation,
    readonly issues: Issue[] = [],
  ) {
    super(explanation.message)
  }
}

/** A large change answers 503 while there is more to do, and goes on when it is sent again. */
export async function call<Answer>(method: string, path: string, json?: object, signal?: AbortSignal): Promise<Answer> {
  for (;;) {
    const headers = { ...HEADERS, ...(json && { 'Content-Type': 'application/json' }) }
    const response = await fetch(`/api${path}`, { method, headers, body: JSON.stringify(json), signal })
    if (response.status === 401) location.reload()
    const body = await response.json().catch(() => ({ message: `The server answered ${response.status}. Try again.` }))
    if (response.ok) return body
    if (!body.details?.unfinished) throw new Refusal(body, issuesIn(body.details))
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Refusal
    ? forPeople(error.explanation, error.issues)
    : 'The server could not be reached. Check your connection, and try again.'
}
