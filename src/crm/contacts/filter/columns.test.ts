// Two workspaces have the same contacts. One is small, and SQL answers for it. The other has columns.
import { beforeAll, describe, expect, it } from 'vitest'
import { NO_FAULTS, newWorkspace } from '../../../../test/harness/client'
import { freshIsolate, is, pack, skipKeys, where } from '../../../../test/harness/indexes'

// Stored before their fields are defined, so that they need not be of their type.
const VALUES = {
  amount: [0, 0, 0, 12.5, -3, 0.1 + 0.2, 0.3, 1e-7, '42', '4.2e1', 'many', true, 2 ** 53 - 1, [1], null],
  born: ['1990-12-31', '2000-02-29T10:00:00Z', '0001-01-01', '2026-19-39', '31/12/1990', 19901231, '--01-02', null],
  size: ['S', 's', 'M', 'Ü', 'ü', '😀', '\uffee', 'S\0x', 'gone', 7, '', ['S'], null],
  likes: [['a'], ['a', 'b', 'a'], [], ['😀', 'gone'], 'b', [1, ['a']], [1], { x: 'a' }, '', 3, null],
  member: [true, false, 'true', 1, null],
  city: ['Lyon', 'lyon', 'Łódź', '东京', 'x'.repeat(201), `${'x'.repeat(200)}a`, 5, null],
}
const NAMES = ['Ruiz', 'ruiz', 'Ölz', 'de la Cruz', '王', '😀', '\uffee', null]

// No column can hold these.
const UNPACKABLE = {
  amount: '9007199254740993',
  size: 'x'.repeat(3000),
  likes: ['a', 'x'.repeat(3000)],
  city: '\ud800',
}

const personOf = (n) => ({
  email: `c${n}@example.com`,
  last_name: NAMES[n % NAMES.length],
  stage: ['Joined', 'Active', 'Churned'][n % 3],
  tags: n % 2 ? ['odd'] : [],
  custom_fields:
    n === 77 ? UNPACKABLE : Object.fromEntries(Object.entries(VALUES).map(([key, all]) => [key, all[n % all.length]])),
})

const CONDITIONS = [
  ...[0, 0.3, 42, 2 ** 53 - 1].flatMap((value) => ['eq', 'gt', 'lte'].map((operator) => is('amount', operator, value))),
  is('amount', 'in', [12.5, -3, 1e-7]),
  ...['eq', 'neq', 'lt', 'gte'].map((operator) => is('born', operator, '1990-12-31')),
  is('born', 'within_days', 20_000),
  ...[0, 20, 100, 365].map((days) => is('born', 'anniversary_in_next_days', days)),
  ...['S', 'Ü', '😀'].map((value) => is('size', 'eq', value)),
  is('size', 'in', ['s', 'M']),
  ...['a', '1', '😀'].flatMap((value) => [is('likes', 'contains', value), is('likes', 'not_contains', value)]),
  is('member', 'eq', false),
  is('member', 'neq', true),
  ...[...Object.keys(VALUES), 'last_interaction_at'].flatMap((key) => [is(key, 'is_set'), is(key, 'is_not_set')]),
  is('last_interaction_at', 'lt', '2020-01-05'),
  is('created_at', 'within_days', 1),
  is('consent.events', 'eq', 'neutral'),
  is('consent.events', 'in', ['subscribed', 'neutral']),
  is('consent.events', 'eq', 'unsubscribed'),
  { match: 'any', conditions: [is('city', 'contains', 'ÓD'), is('last_name', 'eq', 'ruiz'), is('amount', 'lt', 0)] },
]

const SORTS = ['amount', 'born', 'size', 'member', 'city', 'last_name', 'stage', 'last_interaction_at', 'likes']

const GROUPS = 4
const GROUP_SIZE = 40

let small
let large

async function fill(ws, gap) {
  for (let group = 0; group < GROUPS; group++) {
    await skipKeys(ws, gap)
    const contacts = Array.from({ length: GROUP_SIZE }, (_, i) => personOf(group * GROUP_SIZE + i))
    expect((await ws.post('/api/contacts/bulk', { contacts })).body.errors).toEqual([])
  }
  await ws.field('amount', 'number')
  await ws.field('born', 'date')
  await ws.field('size', 'select', { options: ['S', 's', 'M', 'Ü', '😀'] })
  await ws.field('likes', 'multi_select', { options: ['a', 'b', '1', '😀'] })
  await ws.field('member', 'boolean')
  await ws.field('city', 'text')
  return Object.assign(ws, { ids: (await ws.all('/api/contacts')).map(({ id }) => id) })
}

async function change(ws, round) {
  const id = (n) => ws.ids[((n + round * 14) * 37) % ws.ids.length]
  const custom_fields = { amount: round - 4, born: '1990-12-31', size: 'M', likes: ['b'], member: false, city: 'Aix' }
  for (let n = 0; n < 4; n++) {
    await ws.patch(`/api/contacts/${id(n)}`, { custom_fields: n % 2 ? custom_fields : null, last_name: `Aa${n}` })
    await ws.create('/api/interactions', {
      contact_id: id(n + 4),
      type: 'call',
      occurred_at: `2020-01-0${n + round + 1}T00:00:00Z`,
    })
    await ws.post('/api/contacts/bulk-consent', {
      ids: [id(n + 8)],
      category: 'events',
      status: n % 2 ? 'subscribed' : 'unsubscribed',
    })
  }
  await ws.patch(`/api/contacts/${id(12)}`, { stage: 'Dormant', tags: ['even'] })
  await ws.delete(`/api/contacts/${id(13)}`)
  await ws.contact(`new${round}@example.com`, { custom_fields })
}

const onBoth = async (ask) => expect(await ask(large)).toEqual(await ask(small))

beforeAll(async () => {
  small = await fill(await newWorkspace(), 0)
  // The groups lie in four blocks, and one of them across two.
  large = await fill(await newWorkspace(), 20_430)
})

describe.each([
  ['packed', 0, (ws) => pack(ws)],
  ['changed since, in an isolate that holds the answers', 1, () => {}],
  ['packed again, and then read by a fresh isolate', 2, (ws) => pack(ws).then(() => freshIsolate(ws))],
])('%s', (_, round, prepare) => {
  beforeAll(async () => {
    for (const ws of [small, large]) await change(ws, round)
    await prepare(large)
  })

  it('selects the same contacts', async () => {
    for (const condition of CONDITIONS) {
      const [found, expected] = [await large.who(where(condition)), await small.who(where(condition))]
      expect(found, JSON.stringify(condition)).toEqual(expected)
    }
  })

  it('sorts them in the same order', async () => {
    for (const [i, name] of SORTS.entries()) {
      const filter = (i + round) % 2 ? where(is('member', 'neq', false)) : {}
      for (const sort of [name, `-${name}`]) await onBoth((ws) => ws.who({ ...filter, sort, limit: 37 }))
    }
  })

  it('counts the same facets', async () => {
    for (const filter of [{}, where(is('amount', 'gte', 0))]) {
      const by = 'stage,size,likes,member,consent.events'
      await onBoth(async (ws) => (await ws.get('/api/contacts/facets', { ...filter, by })).body)
    }
  })

  it('passes the check', async () => {
    expect(await large.faults()).toEqual(NO_FAULTS)
  })
})

it('reads columns in the one, and contacts in the other', async () => {
  await pack(large)
  const rows = async (ws) => (await ws.get('/api/contacts/count', where(is('born', 'gt', '1999-09-09')))).cost.read
  expect(await rows(large)).toBeLessThan(30)
  expect(await rows(small)).toBeGreaterThan(GROUPS * GROUP_SIZE - 5)
})

it("takes a cursor of another type than the field's, as SQL orders it", async () => {
  const cursor = new TextEncoder()
    .encode('["contacts amount",["text",1]]')
    .toBase64({ alphabet: 'base64url', omitPadding: true })
  await onBoth(async (ws) =>
    (await ws.get('/api/contacts', { sort: 'amount', cursor, limit: 9 })).body.data.map(({ email }) => email),
  )
})
