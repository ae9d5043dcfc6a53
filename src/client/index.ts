// `tagbook/client`. It imports only types from the server, and the build writes those out in full.
// Its imports have file endings, because the `tagbook` command runs this source on Node.
import { hc } from 'hono/client'
import type { AppType } from '../app'
import { type FetchOptions, resilientFetch } from './fetch.ts'
import { guarded } from './route.ts'

export { paginate, type Success, unwrap } from './answers.ts'
export { type ErrorBody, isTagbookError, TagbookError } from './errors.ts'

export type ClientOptions = FetchOptions & {
  url: string
  /** A workspace's key, or the operator's ADMIN_TOKEN. */
  key: string
  /** With ADMIN_TOKEN: the workspace to act in. */
  workspaceId?: string | undefined
}

// No return type: the one that is inferred names every route, and nothing of the server.
export function createClient({ url, key, workspaceId, ...options }: ClientOptions) {
  const headers = { Authorization: `Bearer ${key}`, ...(workspaceId && { 'X-Workspace-Id': workspaceId }) }
  return guarded(hc<AppType>(url, { headers, fetch: resilientFetch(options) }))
}

export type Client = ReturnType<typeof createClient>
