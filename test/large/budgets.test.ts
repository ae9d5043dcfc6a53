// The rows that any filter, sort or breakdown may read at 100,000 contacts, in an isolate that holds nothing.
import { beforeAll, describe, expect, it } from 'vitest'
import { newWorkspace } from '../harness/client'
import { freshIsolate, is, pack, where } from '../harness/indexes'

const SIZE = 100_000
const [TOTAL_ROWS, OTHER_ROWS] = [2_000, 5_000]

const COUNTRIES = Array.from({ length: 40 }, (_, i) => `C${i}`)
const TAGS = Array.from({ length: 50 }, (_, i) => `t${i}`)

/** From 0 to 1, the same for the same numbers. */
function chance(n, salt) {
  const mixed = Math.imul((n * 31 + salt) ^ ((n + salt * 7919) >>> 3), 0x9e3779b1)
  return (Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >>> 0) / 2 ** 32
}

// Most values are skewed, some are missing, and `joined` and `serial` grow with the key.
const personOf = (n) => ({
  last_name: chance(n, 1) < 0.3 ? 'Smith' : chance(n, 1) < 0.9 ? `Name${Math.floor(chance(n, 2) * 5000)}` : null,
  company: chance(n, 3) < 0.4 ? `International Trading Company ${Math.floor(chance(n, 4) ** 3 * 500)}` : null,
  stage: ['Joined', 'Active', 'Dormant'][Math.floor(chance(n, 5) ** 2 * 3)],
  tags: TAGS.filter((_, i) => chance(n, 100 + i) < 0.4 / (i + 1) ** 1.2),
  custom_fields: {
    country: chance(n, 6) < 0.9 ? COUNTRIES[Math.floor(chance(n, 7) ** 3 * 40)] : null,
    likes: ['tea', 'chess', 'jazz'].filter((_, i) => chance(n, 8 + i) < 0.3),
    member: chance(n, 11) < 0.8 ? chance(n, 12) < 0.2 : null,
    amount: chance(n, 13) < 0.5 ? 0 : chance(n, 13) < 0.9 ? Math.round(1e5 ** chance(n, 14)) / 100 : null,
    joined: chance(n, 15) < 0.7 ? new Date(Date.UTC(2000, 0, 1 + n / 12)).toISOString().slice(0, 10) : null,
    serial: n,
  },
})

let ws
let tags
/** As they are now, oldest first. */
let people

beforeAll(async () => {
  ws = await newWorkspace()
  await ws.field('country', 'select', { options: COUNTRIES })
  await ws.field('likes', 'multi_select', { options: ['tea', 'chess', 'jazz'] })
  await ws.field('member', 'boolean')
  await ws.field('amount', 'number')
  await ws.field('joined', 'date')
  await ws.field('serial', 'number')
  await ws.load(SIZE, personOf)
  tags = await ws.tagIds()
  await ws.post('/api/contacts/bulk-consent', {
    filter: { tag_ids: [tags.t0] },
    category: 'events',
    status: 'subscribed',
  })
  await ws.post('/api/contacts/bulk-delete', {
    filter: { rules: { match: 'all', conditions: [is('serial', 'gte', 30_000), is('serial', 'lt', 35_000)] } },
  })
  people = Array.from({ length: SIZE }, (_, n) => {
    const { custom_fields, ...own } = personOf(n)
    return { email: `c${n}@example.com`, ...own, ...custom_fields }
  }).filter(({ serial }) => serial < 30_000 || serial >= 35_000)
  // Nearly as many changes as are ever left unpacked.
  for (const { id } of (await ws.get('/api/contacts', { limit: 20 })).body.data)
    await ws.create('/api/interactions', { contact_id: id, type: 'call' })
  await changeSome(60, { custom_fields: { amount: 5 } })
}, 900_000)

/** Spread over the whole workspace. */
async function changeSome(count, change) {
  const contacts = Array.from({ length: count }, (_, i) => people[Math.floor(((i + 0.5) * people.length) / count)])
  for (const person of contacts) Object.assign(person, change.custom_fields ?? change)
  await ws.post('/api/contacts/bulk', { contacts: contacts.map(({ email }) => ({ email, ...change })) })
}

async function ask(path, query) {
  await ws.patch(`/api/tags/${tags.t49}`, { color: crypto.randomUUID().slice(0, 8) })
  freshIsolate(ws)
  const { status, body, cost } = await ws.get(path, query)
  expect(status, body.message).toBe(200)
  return { ...body, read: cost.read }
}

const NESTED = [
  () => [
    is('tag', 'has', tags.t0),
    {
      match: 'any',
      conditions: [is('country', 'in', ['C0', 'C1']), is('amount', 'gt', 1), is('likes', 'contains', 'tea')],
    },
    is('joined', 'is_set'),
    is('consent.events', 'eq', 'subscribed'),
  ],
  (p) =>
    p.tags.includes('t0') && (['C0', 'C1'].includes(p.country) || p.amount > 1 || p.likes.includes('tea')) && p.joined,
]

describe('a total', () => {
  it.each([
    [is('country', 'in', ['C0', 'C3']), (p) => p.country === 'C0' || p.country === 'C3'],
    [is('country', 'neq', 'C0'), (p) => p.country !== 'C0'],
    [is('country', 'eq', 'C39'), (p) => p.country === 'C39'],
    [is('likes', 'contains', 'jazz'), (p) => p.likes.includes('jazz')],
    [is('member', 'eq', false), (p) => p.member === false],
    [is('amount', 'eq', 0), (p) => p.amount === 0],
    [is('amount', 'gt', 0), (p) => p.amount > 0],
    [is('amount', 'is_not_set'), (p) => p.amount === null],
    [is('serial', 'gte', 77_777), (p) => p.serial >= 77_777],
    [is('joined', 'lt', '2010-06-15'), (p) => p.joined && p.joined < '2010-06-15'],
    [is('joined', 'anniversary_in_next_days', 365), (p) => p.joined],
    [is('consent.events', 'eq', 'subscribed'), (p) => p.tags.includes('t0')],
    [is('consent.events', 'eq', 'neutral'), (p) => !p.tags.includes('t0')],
    [is('created_at', 'within_days', 1), () => true],
    [is('updated_at', 'gte', '2020-01-01'), () => true],
    [is('last_interaction_at', 'within_days', 30), (p) => p.serial < 20],
  ])('of %j', async (condition, holds) => {
    const { total, read } = await ask('/api/contacts/count', where(condition))
    expect(total).toBe(people.filter(holds).length)
    expect(read).toBeLessThan(TOTAL_ROWS)
  })

  it('of five conditions and a tag, nested', async () => {
    const { total, read } = await ask('/api/contacts/count', where(...NESTED[0]()))
    expect(total).toBe(people.filter(NESTED[1]).length)
    expect(read).toBeLessThan(TOTAL_ROWS)
  })

  it('takes one call in an isolate that has answered it before, whatever has been written since', async () => {
    await ask('/api/contacts/count', where(...NESTED[0]()))
    await changeSome(5, { custom_fields: { amount: 0 } })
    const { body, cost } = await ws.get('/api/contacts/count', where(...NESTED[0]()))
    expect([body.total, cost.calls]).toEqual([people.filter(NESTED[1]).length, 1])
  })

  it.each([
    ['a text condition', where(is('company', 'contains', 'trading')), 'Trading Post'],
    ['a broad search', { search: 'trad' }, null],
  ])('of %s, asked again after 10 contacts changed', async (_, query, company) => {
    expect((await ask('/api/contacts/count', query)).read).toBeLessThan(SIZE)
    await changeSome(10, { company })
    const { total, read } = await ask('/api/contacts/count', query)
    expect(total).toBe(people.filter((p) => p.company).length)
    expect(read).toBeLessThan(TOTAL_ROWS)
  })
})

describe.each([
  ['no filter', () => ({}), () => true],
  ['a nested filter', () => where(...NESTED[0]()), NESTED[1]],
  ['a filter that only the oldest meet', () => where(is('serial', 'lt', 9000)), (p) => p.serial < 9000],
  ['a broad search', () => ({ search: 'trad' }), (p) => p.company],
])('under %s', (_, filter, holds) => {
  it.each(['last_name', '-company', 'amount', '-serial', '-joined', 'country'])(
    'a page sorted by %s, at any depth',
    async (sort) => {
      const [name, sign] = [sort.replace('-', ''), sort.startsWith('-') ? -1 : 1]
      const valueFor = (p) => p[name]?.toLowerCase?.() ?? p[name]
      const order = (a, b) => (a === b ? 0 : a === null ? 1 : b === null ? -1 : a < b ? -sign : sign)
      const sorted = people
        .filter(holds)
        .sort((a, b) => order(valueFor(a), valueFor(b)) || sign * (a.serial - b.serial))
      for (const start of [0, 0.45, 0.97].map((share) => Math.floor(share * sorted.length))) {
        const before = sorted[start - 1]
        const position = before && JSON.stringify([`contacts ${sort}`, [valueFor(before), before.serial + 1]])
        const cursor = position && {
          cursor: new TextEncoder().encode(position).toBase64({ alphabet: 'base64url', omitPadding: true }),
        }
        const { data, read } = await ask('/api/contacts', { ...filter(), sort, ...cursor })
        expect(data.map(({ email }) => email)).toEqual(sorted.slice(start, start + 50).map(({ email }) => email))
        expect(read).toBeLessThan(OTHER_ROWS)
      }
    },
  )

  it('the facets of 50 tags, the stages and a select field', async () => {
    const { facets, read } = await ask('/api/contacts/facets', { ...filter(), by: 'tag,stage,country' })
    const members = people.filter(holds)
    const counts = (values) =>
      new Map([...Map.groupBy(values, (value) => value)].map(([value, { length }]) => [value, length]))
    expect(Object.values(facets).map((facet) => new Map(facet.map(({ value, count }) => [value, count])))).toEqual([
      counts(members.flatMap((p) => (p.tags.length > 0 ? p.tags.map((name) => tags[name]) : null))),
      counts(members.map((p) => p.stage)),
      counts(members.map((p) => p.country)),
    ])
    expect(read).toBeLessThan(OTHER_ROWS)
  })
})

it.each([null, 'events'])('the preview of a campaign to everyone, in the category %s', async (category) => {
  const draft = { name: 'All', subject: 'All', body: 'All', category, audience: [{ all: true }] }
  const { id } = await ws.create('/api/campaigns', draft)
  const { total, recipients, read } = await ask(`/api/campaigns/${id}/preview`)
  expect([total, recipients]).toEqual([people.length, people.filter((p) => !category || p.tags.includes('t0')).length])
  expect(read).toBeLessThan(OTHER_ROWS)
})

it('writes at most 20 rows for a contact with 5 defined fields and 2 tags, and 12 for each of many', async () => {
  const custom_fields = { country: 'C1', likes: ['tea', 'jazz'], member: true, amount: 12.5, joined: '2020-02-02' }
  await pack(ws)
  const one = await ws.post('/api/contacts', {
    email: 'one@example.com',
    last_name: 'One',
    tags: ['t0', 't1'],
    custom_fields,
  })
  expect(one.cost.written).toBeLessThanOrEqual(20)
  const contacts = Array.from({ length: 1000 }, (_, n) => ({
    email: `many${n}@example.com`,
    tags: ['t0', 't1'],
    custom_fields,
  }))
  expect((await ws.post('/api/contacts/bulk', { contacts })).cost.written).toBeLessThanOrEqual(12_000)
})
