import { describe, expect, it } from 'vitest'
import { newWorkspace } from '../../../../test/harness/client'
import { is, pack, skipKeys, where } from '../../../../test/harness/indexes'

async function setUp(usedKeys) {
  const ws = await newWorkspace()
  await skipKeys(ws, usedKeys)
  await ws.field('country', 'select', { options: ['NL', 'FR', 'DE'] })
  await ws.field('likes', 'multi_select', { options: ['tea', 'chess'] })
  await ws.field('member', 'boolean')
  await ws.tag('unused')
  const people = [
    { tags: ['a', 'b'], stage: 'Active', custom_fields: { country: 'NL', likes: ['tea', 'chess'], member: true } },
    { tags: ['a'], stage: 'Active', custom_fields: { country: 'NL', likes: ['tea'], member: false } },
    { tags: ['a'], custom_fields: { country: 'FR', likes: [] } },
    {},
  ]
  await ws.load(40, (n) => people[n % 4])
  const tags = await ws.tagIds()
  await ws.post('/api/contacts/bulk-consent', {
    filter: { tag_ids: [tags.b] },
    category: 'events',
    status: 'subscribed',
  })
  await pack(ws)
  return Object.assign(ws, tags)
}

async function facets(ws, by, filter) {
  const { body } = await ws.get('/api/contacts/facets', { by, ...filter })
  const pairs = Object.entries(body.facets).map(([name, counts]) => [
    name,
    counts.map(({ value, count }) => [value, count]),
  ])
  return { total: body.total, ...Object.fromEntries(pairs) }
}

describe.each([
  ['a small workspace', 0],
  ['a large workspace', 100_000],
])('in %s', (_, usedKeys) => {
  it('counts by each kind of thing, largest first, with null for none and no zeros', async () => {
    const ws = await setUp(usedKeys)
    expect(await facets(ws, 'tag,stage,country,custom_fields.likes,member,consent.events,is_unsubscribed')).toEqual({
      total: 40,
      tag: [
        [ws.a, 30],
        [ws.b, 10],
        [null, 10],
      ],
      stage: [
        ['Joined', 20],
        ['Active', 20],
      ],
      country: [
        ['NL', 20],
        ['FR', 10],
        [null, 10],
      ],
      'custom_fields.likes': [
        ['tea', 20],
        [null, 20],
        ['chess', 10],
      ],
      member: [
        [null, 20],
        [false, 10],
        [true, 10],
      ],
      'consent.events': [
        ['neutral', 30],
        ['subscribed', 10],
      ],
      is_unsubscribed: [[false, 40]],
    })
  })

  it('counts within the filter, and is right after each write', async () => {
    const ws = await setUp(usedKeys)
    const dutch = () => facets(ws, 'tag,likes', where(is('country', 'eq', 'NL')))
    expect(await dutch()).toEqual({
      total: 20,
      tag: [
        [ws.a, 20],
        [ws.b, 10],
      ],
      likes: [
        ['tea', 20],
        ['chess', 10],
      ],
    })
    const [first, second, , fourth] = await ws.all('/api/contacts')
    await ws.delete(`/api/contacts/${first.id}`)
    await ws.patch(`/api/contacts/${second.id}`, { tags: ['unused'], custom_fields: { likes: ['chess'] } })
    await ws.patch(`/api/contacts/${fourth.id}`, { custom_fields: { country: 'NL' } })
    expect(await dutch()).toEqual({
      total: 20,
      tag: [
        [ws.a, 18],
        [ws.b, 9],
        [ws.unused, 1],
        [null, 1],
      ],
      likes: [
        ['tea', 18],
        ['chess', 10],
        [null, 1],
      ],
    })
    expect(await facets(ws, 'tag,stage', { search: 'nobody' })).toEqual({ total: 0, tag: [], stage: [] })
  })

  it('refuses a field with more different values than an answer should hold', async () => {
    const ws = await setUp(usedKeys)
    await ws.load(1001, (n) => ({ custom_fields: { code: `code ${n}` } }))
    await ws.field('code', 'select', { options: ['code 1'] })
    expect((await ws.get('/api/contacts/facets', { by: 'code' })).body.message).toContain('over 1000 different values')
    expect((await facets(ws, 'code', { search: 'c1@' })).code).toEqual([['code 1', 1]])
  })
})

it.each([
  '',
  'nothing',
  'company',
  'created_at',
  'consent.nothing',
  'tag,',
  '__proto__',
  'tag,'.repeat(10).concat('tag'),
])('refuses by=%s', async (by) => {
  const { status, body } = await (await newWorkspace()).get('/api/contacts/facets', { by })
  expect([status, body.details[0].path.split('.')[0]]).toEqual([400, 'by'])
})
