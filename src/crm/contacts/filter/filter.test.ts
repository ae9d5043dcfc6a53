import { beforeAll, describe, expect, it } from 'vitest'
import { interceptD1, newWorkspace, UNKNOWN_ID } from '../../../../test/harness/client'

async function fourPeople() {
  const ws = await newWorkspace()
  await ws.contact('ana@example.com', { first_name: 'Ana', tags: ['a', 'b'] })
  await ws.contact('bo@example.com', { tags: ['a'], is_unsubscribed: true })
  await ws.contact('cy@example.com', { tags: ['b'] })
  await ws.contact('di@example.com')
  return { ws, ...(await ws.tagIds()) }
}

describe('the parts of a filter', () => {
  // The same people in the workspaces on either side, to show if a clause reaches over.
  beforeAll(fourPeople)

  it.each([
    ['all of a, b', ({ a, b }) => ({ all_tag_ids: [a, b] }), ['ana']],
    ['any of a, b', ({ a, b }) => ({ tag_ids: [a, b] }), ['ana', 'bo', 'cy']],
    ['none of a', ({ a }) => ({ not_tag_ids: [a] }), ['cy', 'di']],
    ['untagged', () => ({ untagged: true }), ['di']],
    ['tagged', () => ({ untagged: false }), ['ana', 'bo', 'cy']],
    ['a but not b', ({ a, b }) => ({ tag_ids: [a], not_tag_ids: [b] }), ['bo']],
    ['a and not a', ({ a }) => ({ all_tag_ids: [a, a], not_tag_ids: [a] }), []],
    ['unsubscribed', () => ({ is_unsubscribed: true }), ['bo']],
    ['subscribed with a', ({ a }) => ({ is_unsubscribed: false, tag_ids: [a] }), ['ana']],
    ['an email', () => ({ email: 'CY@example.com' }), ['cy']],
    ['an email without the tag', ({ a }) => ({ email: 'cy@example.com', tag_ids: [a] }), []],
    ['a search, once for a contact of two tags', () => ({ search: 'Ana' }), ['ana']],
    ['a search within tags', ({ a, b }) => ({ search: 'o@', tag_ids: [a, b] }), ['bo']],
    ['a search outside a tag', ({ a }) => ({ search: 'example', not_tag_ids: [a], untagged: false }), ['cy']],
  ])('selects %s alike in list, count and bulk calls', async (_, filterOf, expected) => {
    const { ws, ...ids } = await fourPeople()
    await fourPeople()
    const filter = filterOf(ids)
    for (const sort of ['created_at', 'email']) {
      expect(await ws.who({ ...filter, sort, limit: 1 })).toEqual(expected)
      expect(await ws.who({ ...filter, sort: `-${sort}`, limit: 2, total: false })).toEqual(expected.toReversed())
    }
    expect(await ws.count(filter)).toBe(expected.length)
    const mark = await ws.tag('mark')
    const { body } = await ws.post('/api/contacts/bulk-tag', { filter, add: [mark.id] })
    expect([body.matched, await ws.who({ tag_ids: mark.id })]).toEqual([expected.length, expected])
    await ws.delete(`/api/tags/${mark.id}`)
    expect((await ws.post('/api/contacts/bulk-delete', { filter })).body.deleted).toBe(expected.length)
    expect(await ws.who()).toEqual(['ana', 'bo', 'cy', 'di'].filter((name) => !expected.includes(name)))
  })

  it('filters by a tag in any script', async () => {
    const { ws } = await fourPeople()
    const { tags } = await ws.contact('wang@example.com', { tags: ['客户'] })
    expect(await ws.who({ tag_ids: tags[0].id })).toEqual(['wang'])
  })

  it('takes a list as repeated parameters too', async () => {
    const { ws, a, b } = await fourPeople()
    expect((await ws.get(`/api/contacts/count?all_tag_ids=${a}&all_tag_ids=${b},${a}`)).body.total).toBe(1)
  })

  it.each([
    ['tag_id=x', 'tag_id'],
    ['tag_ids=', 'tag_ids.0'],
    ['tag_ids=vip', 'tag_ids.0'],
    ['tag_ids[]=x', 'tag_ids[]'],
    ['untagged=yes', 'untagged'],
    ['untagged', 'untagged'],
    ['search=a&search=b', 'search'],
    [`search=${'x'.repeat(257)}`, 'search'],
    ['limit=0', 'limit'],
    ['limit=501', 'limit'],
    ['limit=1e2', 'limit'],
    ['offset=50', 'offset'],
    ['sort=name', 'sort'],
    ['cursor=nonsense', 'cursor'],
    ['__proto__=x', '__proto__'],
  ])('refuses ?%s', async (query, path) => {
    const { status, body } = await (await newWorkspace()).get(`/api/contacts?${query}`)
    expect([status, body.details[0].path]).toEqual([400, path])
  })

  it.each(['tag_ids', 'all_tag_ids', 'not_tag_ids'])('answers 404 for an unknown id in %s', async (part) => {
    const { ws, a } = await fourPeople()
    const { status, body } = await ws.get('/api/contacts', { [part]: [a, UNKNOWN_ID] })
    expect([status, body.message]).toEqual([404, expect.stringContaining(UNKNOWN_ID)])
  })
})

describe('cursors', () => {
  it.each(['created_at', 'email'])('outlive their row, sorted by %s', async (sort) => {
    const { ws } = await fourPeople()
    const first = (await ws.get('/api/contacts', { sort, limit: 2 })).body
    await ws.delete(`/api/contacts/${first.data[1].id}`)
    const second = (await ws.get('/api/contacts', { sort, limit: 2, cursor: first.nextCursor })).body
    expect(second).toMatchObject({ data: [{ email: 'cy@example.com' }, {}], nextCursor: null, total: 3 })
  })

  it('belong to one sort', async () => {
    const { ws } = await fourPeople()
    const { nextCursor } = (await ws.get('/api/contacts', { limit: 1 })).body
    expect((await ws.get('/api/contacts', { sort: '-created_at', cursor: nextCursor })).status).toBe(400)
  })

  it.each([-1, 2 ** 32 + 1, 1.5, '1'])('cannot be forged to leave the workspace with %j', async (position) => {
    const { ws } = await fourPeople()
    const cursor = btoa(JSON.stringify(['contacts -created_at', position]))
    expect((await ws.get('/api/contacts', { sort: '-created_at', cursor })).status).toBe(400)
  })
})

describe('a write during a read', () => {
  it('does not put a contact on a page that it has just stopped matching', async () => {
    const { ws, a, b } = await fourPeople()
    const [ana] = await ws.all('/api/contacts')
    const DB = interceptD1((call) => call === 3 && ws.patch(`/api/contacts/${ana.id}`, { tags: [] }))
    const { body } = await ws.with({ DB }).get('/api/contacts', { tag_ids: [a, b], limit: 2 })
    expect(body).toMatchObject({ data: [{ email: 'bo@example.com' }], nextCursor: expect.any(String) })
  })

  it('does not widen a filter whose tag is merged away', async () => {
    const { ws, a, b } = await fourPeople()
    const DB = interceptD1((call) => call === 2 && ws.post(`/api/tags/${b}/merge`, { source_ids: [a] }))
    expect(await ws.with({ DB }).count({ not_tag_ids: a })).toBe(1)
  })
})

it.each(['email', 'company', 'created_at'])('gives an empty workspace an empty page, by %s', async (sort) => {
  expect(await (await newWorkspace()).who({ untagged: true, sort })).toEqual([])
})
