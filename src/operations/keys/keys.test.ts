import { env } from 'cloudflare:workers'
import { expect, it } from 'vitest'
import { Client, newWorkspace } from '../../../test/harness/client'
import { newMember } from '../../../test/harness/people'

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

it('shows who made each key, and names those that remain when their maker is removed', async () => {
  const ws = await newWorkspace()
  const [ana, bo] = [await newMember(ws, 'admin'), await newMember(ws, 'admin')]
  const own = await ana.create('/api/keys', { name: 'Own', role: 'admin' })
  const derived = await new Client(own.key).create('/api/keys', { name: 'Derived', role: 'viewer' })
  await bo.create('/api/keys', { name: 'Other', role: 'viewer' })
  expect((await ws.all('/api/keys')).map(({ created_by }) => created_by)).toEqual([
    { type: 'operator', id: null, name: null },
    { type: 'user', id: ana.id, name: ana.email },
    { type: 'key', id: own.id, name: 'Own' },
    { type: 'user', id: bo.id, name: bo.email },
  ])

  const remaining = [own.id, derived.id]
  expect((await ws.all('/api/members')).find(({ id }) => id === ana.id).key_ids).toEqual(remaining)
  const { status, headers } = await ws.delete(`/api/members/${ana.id}`)
  expect([status, headers.get('X-Remaining-Key-Ids')]).toEqual([204, remaining.join()])
  expect((await ws.all('/api/events'))[0]).toMatchObject({
    type: 'member.deleted',
    details: { remaining_key_ids: remaining },
  })
})
