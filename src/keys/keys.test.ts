import { env } from 'cloudflare:workers'
import { expect, it } from 'vitest'
import { Client, newWorkspace } from '../../test/harness/client'

it('shows a secret once, and stores only its hash', async () => {
  const ws = await newWorkspace()
  const { key, ...listed } = await ws.create('/api/keys', { name: 'Signup form', role: 'member' })
  expect((await ws.all('/api/keys', { limit: 1 }))[1]).toEqual(listed)
  const stored = await env.DB.batch(['api_keys', 'events'].map((table) => env.DB.prepare(`SELECT * FROM ${table}`)))
  expect(JSON.stringify(stored)).toContain(listed.id)
  for (const secret of [key, ws.token]) expect(JSON.stringify(stored)).not.toContain(secret.slice(-20))
})

it('refuses a revoked key on the very next request', async () => {
  const ws = await newWorkspace()
  const { id, key } = await ws.create('/api/keys', { name: 'Short-lived', role: 'viewer' })
  expect((await new Client(key).get('/api/tags')).status).toBe(200)
  expect((await ws.delete(`/api/keys/${id}`)).status).toBe(204)
  expect((await new Client(key).get('/api/tags')).status).toBe(401)
  expect((await ws.delete(`/api/keys/${id}`)).status).toBe(404)
})

it('refuses an unknown role', async () => {
  const { body } = await (await newWorkspace()).post('/api/keys', { name: 'Boss', role: 'owner' })
  expect(body.details).toMatchObject([{ path: 'role' }])
})
