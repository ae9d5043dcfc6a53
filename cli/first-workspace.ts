import type { DataFolder } from './data-folder.ts'

/** How the set-up reaches the server. `key` is the operator's token. */
export type Operator = { url: string; key: string; fetch: typeof fetch }

type Outcome = { key: string } | { problem: string }

/** The key of the workspace that a new data folder starts with. It is kept there, to be shown again. */
export async function firstWorkspaceKey({ url, key: adminToken, fetch }: Operator, data: DataFolder): Promise<Outcome> {
  const call = (token: string, path: string, body?: object): Promise<Response> =>
    fetch(url + path, {
      headers: { Authorization: `Bearer ${token}`, 'Content-Type': 'application/json' },
      ...(body && { method: 'POST', body: JSON.stringify(body) }),
    })

  const kept = data.read('first-key')
  if (kept) {
    const { ok } = await call(kept, '/api/contacts/count')
    return ok ? { key: kept } : { problem: "The first workspace's key has been revoked. Use one of your own." }
  }
  const response = await call(adminToken, '/api/workspaces', { name: 'My workspace' })
  const { api_key, message } = (await response.json()) as { api_key?: string; message?: string }
  if (!api_key) return { problem: `No first workspace was made. ${message}` }
  data.write('first-key', api_key)
  return { key: api_key }
}
