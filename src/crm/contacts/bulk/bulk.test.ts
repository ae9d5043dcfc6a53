import { describe, expect, it } from 'vitest'
import { failingFrom, interceptD1, newWorkspace, tagNames, UNKNOWN_ID } from '../../../../test/harness/client'
import { expectDerivedData } from '../../../../test/harness/derived'

const upsert = async (ws, ...contacts) => (await ws.post('/api/contacts/bulk', { contacts })).body

describe('upserting', () => {
  it('lets a bad contact fail alone', async () => {
    const ws = await newWorkspace()
    const tooLarge = { email: 'big@example.com', custom_fields: { a: 'x'.repeat(33_000) }, tags: ['big'] }
    const result = await upsert(ws, tooLarge, { email: 'ana@example.com' }, null, {
      email: 'bo@example.com',
      nick: 'B',
    })
    expect(result).toEqual({
      created: 1,
      updated: 0,
      errors: [
        { index: 0, message: expect.stringContaining('custom_fields:') },
        { index: 2, message: expect.stringContaining('expected object') },
        { index: 3, message: expect.stringContaining('nick:') },
      ],
    })
    expect([await ws.who(), await ws.tagCounts()]).toEqual([['ana'], {}])
  })

  it('keeps fields left out, only adds tags and re-subscribes no one', async () => {
    const ws = await newWorkspace()
    const fields = {
      first_name: 'Ana',
      company: 'Acme',
      is_unsubscribed: true,
      custom_fields: { a: 1 },
      tags: ['lead'],
    }
    await ws.contact('ana@example.com', fields)
    await upsert(ws, {
      email: 'ana@example.com',
      company: null,
      is_unsubscribed: false,
      custom_fields: { b: 2 },
      tags: ['vip'],
    })
    await upsert(ws, { email: 'ana@example.com', is_unsubscribed: null, tags: null })
    const [ana] = await ws.all('/api/contacts')
    expect(ana).toMatchObject({
      first_name: 'Ana',
      company: null,
      is_unsubscribed: true,
      custom_fields: { a: 1, b: 2 },
    })
    expect(tagNames(ana)).toEqual(['lead', 'vip'])
  })

  it('applies two entries of one email in order', async () => {
    const ws = await newWorkspace()
    const first = { email: 'Ana@example.com', first_name: 'A', is_unsubscribed: true, tags: ['VIP'] }
    const second = { email: 'ana@example.com', first_name: 'Ana', is_unsubscribed: false, tags: ['vip', 'b'] }
    expect(await upsert(ws, first, second)).toEqual({ created: 1, updated: 1, errors: [] })
    expect(await ws.all('/api/contacts')).toMatchObject([{ first_name: 'Ana', is_unsubscribed: true }])
    expect(await ws.tagCounts()).toEqual({ b: 1, VIP: 1 })
  })

  it("keeps a tag's first spelling in the call, whichever contacts are new", async () => {
    const ws = await newWorkspace()
    await ws.contact('bo@example.com')
    await upsert(ws, { email: 'ana@example.com', tags: ['Lead'] }, { email: 'bo@example.com', tags: ['LEAD'] })
    expect(await ws.tagCounts()).toEqual({ Lead: 2 })
  })

  it('takes back what GET gave, and rewrites no unchanged contact', async () => {
    const ws = await newWorkspace()
    await ws.load(100, () => ({ tags: ['a'] }))
    const contacts = await ws.all('/api/contacts')
    const { body, cost } = await ws.post('/api/contacts/bulk', { contacts })
    expect(body).toEqual({ created: 0, updated: 100, errors: [] })
    expect(cost.written).toBeLessThan(5)
  })

  it('creates each contact once when calls overlap', async () => {
    const ws = await newWorkspace()
    const contactsOf = (call) =>
      Array.from({ length: 30 }, (_, n) => ({ email: `c${n}@example.com`, tags: [`t${call}`] }))
    const results = await Promise.all([0, 1, 2, 3].map((call) => upsert(ws, ...contactsOf(call))))
    expect(results.map(({ created }) => created).sort()).toEqual([0, 0, 0, 30])
    expect(await ws.tagCounts()).toEqual({ t0: 30, t1: 30, t2: 30, t3: 30 })
  })

  it('takes no more than 1,000 contacts', async () => {
    const contacts = Array(1001).fill({ email: 'ana@example.com' })
    expect((await (await newWorkspace()).post('/api/contacts/bulk', { contacts })).status).toBe(400)
  })
})

describe('tagging and deleting', () => {
  it.each([
    {},
    { filter: {} },
    { filter: { search: '  ' } },
    { filter: {}, all: false },
    { filter: { tag_ids: [] } },
    { filter: { not_tag_ids: [] }, all: true },
    { filter: { tags: ['a'] }, all: true },
    { filter: null, all: true },
    { ids: [], all: true },
    { ids: [UNKNOWN_ID], filter: { untagged: true } },
  ])('refuses the target %j', async (target) => {
    const ws = await newWorkspace()
    await ws.load(2)
    const { id } = await ws.tag('a')
    expect((await ws.post('/api/contacts/bulk-tag', { ...target, add: [id] })).status).toBe(400)
    expect((await ws.post('/api/contacts/bulk-delete', target)).status).toBe(400)
    expect(await ws.count({ untagged: true })).toBe(2)
  })

  it('refuses no tags, a tag on both sides, and an unknown tag', async () => {
    const ws = await newWorkspace()
    const { id } = await ws.tag('a')
    const statusOf = async (change) => (await ws.post('/api/contacts/bulk-tag', { all: true, ...change })).status
    expect([await statusOf({}), await statusOf({ add: [id], remove: [id] })]).toEqual([400, 400])
    expect(await statusOf({ add: [id], remove: [UNKNOWN_ID] })).toBe(404)
  })

  it('counts what really changed, also where the filter is on the changed tags', async () => {
    const ws = await newWorkspace()
    await ws.load(10, (n) => ({ tags: [...(n < 6 ? ['old'] : []), ...(n % 2 ? ['new'] : [])] }))
    const ids = await ws.tagIds()
    const move = { filter: { tag_ids: [ids.old] }, add: [ids.new, ids.new], remove: [ids.old] }
    expect((await ws.post('/api/contacts/bulk-tag', move)).body).toEqual({ matched: 6, added: 3, removed: 6 })
    expect(await ws.tagCounts()).toEqual({ new: 8, old: 0 })
    await expectDerivedData(ws)
  })

  it('passes over unknown and repeated ids', async () => {
    const ws = await newWorkspace()
    const [ana, tag] = [await ws.contact('ana@example.com'), await ws.tag('a')]
    const ids = [ana.id, ana.id, UNKNOWN_ID]
    expect((await ws.post('/api/contacts/bulk-tag', { ids, add: [tag.id] })).body).toEqual({
      matched: 1,
      added: 1,
      removed: 0,
    })
    expect((await ws.post('/api/contacts/bulk-delete', { ids: [] })).body).toEqual({ deleted: 0 })
    expect((await ws.post('/api/contacts/bulk-delete', { ids })).body).toEqual({ deleted: 1 })
  })

  it('spares a contact that stops matching just before the delete', async () => {
    const ws = await newWorkspace()
    await ws.load(3)
    const [first] = await ws.all('/api/contacts')
    const DB = interceptD1((call) => call === 4 && ws.patch(`/api/contacts/${first.id}`, { tags: ['keep'] }))
    const { body } = await ws.with({ DB }).post('/api/contacts/bulk-delete', { filter: { untagged: true } })
    expect([body.deleted, await ws.who()]).toEqual([2, ['c0']])
  })

  it('does little where little is left to do, by ids or by a search', async () => {
    const ws = await newWorkspace()
    await ws.load(500, (n) => ({ tags: n % 499 === 0 ? [] : Array.from({ length: 30 }, (_, i) => `t${i}`) }))
    const add = Object.values(await ws.tagIds())
    const bySearch = await ws.post('/api/contacts/bulk-tag', { filter: { search: 'example' }, add })
    expect([bySearch.body.added, bySearch.cost.read < 25_000]).toEqual([60, true])
    const ids = (await ws.all('/api/contacts')).map(({ id }) => id)
    expect(await ws.post('/api/contacts/bulk-tag', { ids, add })).toMatchObject({
      body: { matched: 500 },
      cost: { written: 0 },
    })
  })

  it('finishes a job that was cut off without going over what is done', async () => {
    const ws = await newWorkspace()
    await ws.load(300)
    const add = await Promise.all(Array.from({ length: 50 }, async (_, i) => (await ws.tag(`t${i}`)).id))
    const cutOff = () => ws.with({ DB: failingFrom(6) }).post('/api/contacts/bulk-tag', { all: true, add })
    expect([(await cutOff()).status, await ws.count({ all_tag_ids: add })]).toEqual([503, 100])
    expect([(await cutOff()).status, await ws.count({ all_tag_ids: add })]).toEqual([503, 200])
    expect((await cutOff()).body).toEqual({ matched: 300, added: 5000, removed: 0 })

    // Their 15,000 links take three chunks to delete.
    expect((await ws.post('/api/contacts/bulk-delete', { all: true })).body).toEqual({ deleted: 300 })
    await expectDerivedData(ws)
  })
})

it('leaves the contacts in except_ids out of each bulk action', async () => {
  const ws = await newWorkspace()
  const [spared, outside] = [await ws.contact('a@x.io', { tags: ['in'] }), await ws.contact('b@x.io')]
  await ws.contact('c@x.io', { tags: ['in'] })
  const tag = await ws.create('/api/tags', { name: 'new' })
  const target = { filter: { untagged: false }, except_ids: [spared.id, outside.id] }
  const send = async (route, more) => (await ws.post(`/api/contacts/bulk-${route}`, { ...target, ...more })).body
  expect([
    await send('tag', { add: [tag.id] }),
    await send('stage', { stage: 'Active' }),
    await send('consent', { category: 'newsletter', status: 'unsubscribed' }),
    await send('delete', { filter: undefined, ids: [spared.id] }),
    await send('delete', { filter: undefined, all: true }),
  ]).toMatchObject([
    { matched: 1, added: 1 },
    { matched: 1, changed: 1 },
    { matched: 1, changed: 1 },
    { code: 'VALIDATION_ERROR' },
    { deleted: 1 },
  ])
  expect(await ws.all('/api/contacts')).toEqual([spared, outside])
})
