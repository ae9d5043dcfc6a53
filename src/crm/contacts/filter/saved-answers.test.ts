import { env } from 'cloudflare:workers'
import { beforeAll, describe, expect, it } from 'vitest'
import { newWorkspace } from '../../../../test/harness/client'
import { freshIsolate, is, NO_KV, where } from '../../../../test/harness/indexes'

const SIZE = 5000

let ws
let ids

beforeAll(async () => {
  ws = await newWorkspace()
  await ws.load(SIZE, (n) => ({ company: n % 10 ? 'Acme GmbH' : null }))
  ids = (await ws.get('/api/contacts')).body.data.filter(({ company }) => company).map(({ id }) => id)
})

const loseOne = () => ws.patch(`/api/contacts/${ids.pop()}`, { company: 'Other' })
const members = () => 4500 - (45 - ids.length)

describe.each([
  ['a text condition', where(is('company', 'contains', 'gmbh'))],
  ['a broad search', { search: 'acme' }],
])('%s', (_, query) => {
  async function counted(client = ws) {
    freshIsolate(ws)
    const { body, cost } = await client.get('/api/contacts/count', query)
    expect(body.total).toBe(members())
    return cost.read < 100 ? 'caught up' : 'scanned'
  }

  it('is scanned once, and then only the changed contacts are', async () => {
    expect(await counted()).toBe('scanned')
    await loseOne()
    expect(await counted()).toBe('caught up')
  })

  it('is right when KV fails, or gives another entry than was asked for', async () => {
    const other = await newWorkspace()
    await other.load(SIZE, () => ({ company: 'Acme GmbH' }))
    await other.count(query)
    const [{ name }] = (await env.CACHE.list({ prefix: `answer:${other.id}` })).keys
    for (const CACHE of [NO_KV, { ...NO_KV, get: () => env.CACHE.get(name) }]) {
      await loseOne()
      expect(await counted(ws.with({ CACHE }))).toBe('scanned')
    }
  })

  it('is scanned again where the log no longer reaches back to the entry', async () => {
    await loseOne()
    await ws.load(SIZE, () => ({ notes: JSON.stringify(query) }))
    expect(await counted()).toBe('scanned')
    await loseOne()
    await counted()
  })
})

it('keeps in KV neither what was asked, nor a narrow search', async () => {
  const entries = async () => (await env.CACHE.list({ prefix: `answer:${ws.id}` })).keys
  const before = await entries()
  expect(await ws.count({ search: 'c123' })).toBe(11)
  expect(await entries()).toEqual(before)
  for (const { name } of before) expect(await env.CACHE.get(name)).not.toMatch(/gmbh|acme/)
  expect(before).toHaveLength(2)
})
