// The D1 calls and rows that the main requests may cost. docs/performance.md has them at a million contacts.
import { beforeAll, describe, expect, it } from 'vitest'
import { newWorkspace } from '../harness/client'

const SIZE = 20_000

// Tag t0 is on every 2nd contact, t1 on every 3rd, and so on.
const EVERY = [2, 3, 5, 7, 997]

async function workspaceOf(size) {
  const ws = await newWorkspace()
  await ws.load(size, (n) => ({
    first_name: n % 100 === 0 ? '王小明' : 'Ana',
    tags: EVERY.flatMap((step, i) => (n % step === 0 ? `t${i}` : [])),
  }))
  const { t0, t1, t2, t3, t4 } = await ws.tagIds()
  return Object.assign(ws, { t0, t4, three: [t0, t1, t2], five: [t0, t1, t2, t3, t4] })
}

async function cost(ws, path, query, { cached = false } = {}) {
  await ws.patch(`/api/tags/${ws.t4}`, { color: crypto.randomUUID().slice(0, 8) })
  if (cached) await ws.count(query)
  const answer = await ws.get(path, query)
  expect(answer.status).toBe(200)
  return answer.cost
}

const page = (ws, query, options) => cost(ws, '/api/contacts', query, options)
const total = (ws, query, options) => cost(ws, '/api/contacts/count', query, options)

// A bitmap row holds 2,048 contacts.
const BLOCKS = Math.ceil(SIZE / 2048)

const EVERY_READ = (ws) =>
  [
    {},
    { tag_ids: ws.t0 },
    { tag_ids: ws.five },
    { not_tag_ids: ws.three },
    { search: 'a' },
    { search: 'c1', untagged: true },
  ].flatMap((filter) =>
    ['created_at', '-created_at', 'email', '-email'].map((sort) => ({ ...filter, sort, limit: 500 })),
  )

async function rowsOfEveryRead(ws) {
  const rows = []
  for (const query of EVERY_READ(ws)) rows.push((await page(ws, query)).read)
  return rows
}

let small
let rowsAlone
let large

beforeAll(async () => {
  // A scan that reaches the end of a workspace stops on the next one's first row, whatever its size.
  await workspaceOf(1000)
  small = await workspaceOf(1000)
  await workspaceOf(1000)
  rowsAlone = await rowsOfEveryRead(small)
  large = await workspaceOf(SIZE)
})

describe('reading', () => {
  it.each(['no filter', 'one tag'])(
    'takes 1 call and the same rows for a page with %s, at any size and depth',
    async (kind) => {
      const filter = (ws) => (kind === 'one tag' ? { tag_ids: ws.t0 } : {})
      const first = await page(large, filter(large))
      expect(first).toEqual(await page(small, filter(small)))
      let cursor
      for (let i = 0; i < 15; i++) {
        cursor = (await large.get('/api/contacts', { ...filter(large), limit: 500, ...(cursor && { cursor }) })).body
          .nextCursor
      }
      for (const { calls, read } of [first, await page(large, { ...filter(large), cursor })]) {
        expect(calls).toBe(1)
        expect(read).toBeLessThan(500)
      }
    },
  )

  it('reads a few bitmap rows more for a page of any of 5 tags', async () => {
    const { read, count } = await page(large, { tag_ids: large.five }, { cached: true })
    expect([count, read < 700]).toEqual(['hit', true])
  })

  it('reads at most 30 rows for a stored or cached total', async () => {
    for (const query of [{}, { tag_ids: large.t0 }, { tag_ids: large.five }, { search: 'ana' }]) {
      expect((await total(large, query, { cached: true })).read).toBeLessThanOrEqual(30)
    }
  })

  it('reads a row for each 2,048 contacts and each bitmap for any other total of tags', async () => {
    const { three } = large
    for (const query of [{ tag_ids: three }, { all_tag_ids: three }, { not_tag_ids: three }, { untagged: true }]) {
      const { calls, read, count } = await total(large, query)
      expect([calls, count]).toEqual([2, 'miss'])
      expect(read).toBeLessThanOrEqual(4 * BLOCKS + 40)
    }
  })

  it('reads no more for a page that few match than for its total and a page', async () => {
    for (const query of [{ all_tag_ids: large.five }, { not_tag_ids: large.five, is_unsubscribed: true }]) {
      const limit = (await total(large, query)).read + 100
      expect((await page(large, query)).read).toBeLessThan(limit)
      expect((await page(large, query, { cached: true })).read).toBeLessThan(limit)
    }
  })

  it.each(['王', '小明', '王小明', 'c19'])('reads a row for each hit of the search %s, and a page', async (search) => {
    expect((await page(large, { search })).read).toBeLessThan((await large.count({ search })) + 600)
  })

  it('starts from a small tag under a broad search', async () => {
    expect((await page(large, { search: 'e', tag_ids: large.t4 })).read).toBeLessThan(600)
  })

  it('does not sort all matches for a page by email', async () => {
    for (const filter of [
      {},
      { tag_ids: large.t0 },
      { tag_ids: large.t4 },
      { not_tag_ids: large.three },
      { search: 'a' },
    ]) {
      await total(large, filter)
      const { read } = await page(large, { ...filter, sort: 'email' })
      expect(read - (await total(large, filter)).read).toBeLessThan(2000)
    }
  })

  it('sorts the hits of a search after all where they lie far along the email index', async () => {
    const first = async (sort) => (await large.get('/api/contacts', { search: 'c1', sort, limit: 2 })).body.data
    expect((await first('email')).map(({ email }) => email)).toEqual(['c10000@example.com', 'c10001@example.com'])
    expect((await first('-email')).map(({ email }) => email)).toEqual(['c1@example.com', 'c19@example.com'])
  })

  it('reads the same rows in a small workspace once a large one is beside it', async () => {
    expect(await rowsOfEveryRead(small)).toEqual(rowsAlone)
  })
})

describe('writing', () => {
  it('takes 2 calls and writes 9 rows to create a contact or assign a tag', async () => {
    const created = await large.post('/api/contacts', { email: 'new@example.com', first_name: 'New' })
    const assigned = await large.post(`/api/tags/${large.t0}/contacts/${created.body.id}`)
    for (const { cost } of [created, assigned]) expect(cost).toMatchObject({ calls: 2, written: 9 })
  })

  it('reads under 200 rows for any single write', async () => {
    const { id } = await large.contact('single@example.com')
    const tag = await large.tag('single')
    const answers = [
      await large.post('/api/contacts', { email: 'tagged@example.com', tags: ['t0', 'single'] }),
      await large.patch(`/api/contacts/${id}`, { last_name: 'Ruiz', is_unsubscribed: true, tags: ['t1'] }),
      await large.post(`/api/contacts/${id}/tags`, { tag_ids: [large.t0] }),
      await large.delete(`/api/contacts/${id}/tags/${large.t0}`),
      await large.post('/api/contacts/bulk', { contacts: [{ email: 'single@example.com', tags: ['t2'] }] }),
      await large.delete(`/api/contacts/${id}`),
      await large.delete(`/api/tags/${tag.id}`),
    ]
    for (const { status, cost } of answers) expect([status < 300, Math.max(cost.read, 199)]).toEqual([true, 199])
  })

  it('takes a call for each 5,000 assignments, and writes little more than their two rows', async () => {
    const { id } = await large.tag('everyone')
    const changes = [
      await large.post('/api/contacts/bulk-tag', { filter: { search: 'c' }, add: [id] }),
      await large.delete(`/api/tags/${id}`),
    ]
    for (const { cost } of changes) {
      expect(cost.calls).toBeLessThanOrEqual(SIZE / 5000 + 12)
      expect(cost.written).toBeLessThan(SIZE * 2.05)
    }
  })
})
