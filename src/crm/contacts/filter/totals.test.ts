import { env } from 'cloudflare:workers'
import { expect, it } from 'vitest'
import { newWorkspace } from '../../../../test/harness/client'
import { logLines } from '../../../../test/harness/log'

async function setUp() {
  const ws = await newWorkspace()
  const ana = await ws.contact('ana@example.com', { tags: ['a'] })
  await ws.contact('bo@example.com', { tags: ['b'] })
  const cy = await ws.contact('cy@example.com', { tags: ['c'] })
  const ids = await ws.tagIds()
  return { ws, ana, cy, ...ids, filter: { tag_ids: [ids.a, ids.b], search: 'example' } }
}

async function counted(ws, filter) {
  const { body, cost } = await ws.get('/api/contacts/count', filter)
  return [body.total, cost.count]
}

it('caches a total for five minutes, for every spelling of its filter', async () => {
  const { ws, a, b } = await setUp()
  expect(await counted(ws, { tag_ids: [a, b] })).toEqual([2, 'miss'])
  expect(await counted(ws, { tag_ids: [b, a, b] })).toEqual([2, 'hit'])
  expect((await ws.get('/api/contacts', { tag_ids: [a, b], limit: 1 })).cost.count).toBe('hit')
  expect(await counted(ws, { all_tag_ids: [a, b] })).toEqual([0, 'miss'])
  expect(await counted(ws, { all_tag_ids: [a, b] })).toEqual([0, 'hit'])
  const { keys } = await env.CACHE.list({ prefix: `count:${ws.id}` })
  expect(keys.map(({ expiration }) => Math.round((expiration - Date.now() / 1000) / 300))).toEqual([1, 1])
})

it('does not ask KV for a stored counter, or with total=false', async () => {
  const { ws, a, filter } = await setUp()
  expect(await counted(ws, {})).toEqual([3, undefined])
  expect(await counted(ws, { tag_ids: a })).toEqual([1, undefined])
  const { body, cost } = await ws.get('/api/contacts', { ...filter, total: false })
  expect([body.total, cost.count]).toEqual([null, undefined])
})

it("never gives one workspace another's total", async () => {
  const [{ ws }, empty] = [await setUp(), await newWorkspace()]
  expect([await ws.count({ search: 'example' }), await empty.count({ search: 'example' })]).toEqual([3, 0])
})

it.each([
  ['a new contact', ({ ws }) => ws.contact('di@example.com', { tags: ['a'] }), 3],
  ['an update', ({ ws, ana }) => ws.patch(`/api/contacts/${ana.id}`, { email: 'ana@x.io' }), 1],
  ['a delete', ({ ws, ana }) => ws.delete(`/api/contacts/${ana.id}`), 1],
  ['an assignment', ({ ws, a, cy }) => ws.post(`/api/tags/${a}/contacts/${cy.id}`), 3],
  ['a merge', ({ ws, a, c }) => ws.post(`/api/tags/${a}/merge`, { source_ids: [c] }), 3],
  ['an upsert', ({ ws }) => ws.load(2, () => ({ tags: ['b'] })), 4],
  ['a bulk tag', ({ ws, a }) => ws.post('/api/contacts/bulk-tag', { all: true, remove: [a] }), 1],
  ['a bulk delete', ({ ws }) => ws.post('/api/contacts/bulk-delete', { all: true }), 0],
])('is right after %s, though KV keeps serving the first entry of each key', async (_, write, expected) => {
  const first = new Map()
  const CACHE = {
    get: async (key) => first.get(key) ?? null,
    put: async (key, value) => first.has(key) || first.set(key, value),
  }
  const state = await setUp()
  const ws = state.ws.with({ CACHE })
  await ws.count(state.filter)
  expect(await counted(ws, state.filter)).toEqual([2, 'hit'])
  await write(state)
  expect(await ws.count(state.filter)).toBe(expected)
})

it.each([
  ['fails', () => Promise.reject(new Error('KV GET failed: 500'))],
  ['hangs', () => new Promise(() => {})],
  ['holds rubbish', async () => 'NaN'],
])('is right when KV %s', async (_, get) => {
  const { ws, filter } = await setUp()
  const CACHE = { get, put: () => Promise.reject(new Error('KV PUT failed: 429')) }
  expect(await counted(ws.with({ CACHE }), filter)).toEqual([2, 'miss'])
  expect(logLines.join()).toContain('KV write failed')
})
