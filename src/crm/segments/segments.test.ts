import { beforeAll, describe, expect, it, vi } from 'vitest'
import { newWorkspace } from '../../../test/harness/client'
import { skipKeys } from '../../../test/harness/indexes'

const is = (field, operator, value) => ({ field, operator, value })
const all = (...conditions) => ({ match: 'all', conditions })
const any = (...conditions) => ({ match: 'any', conditions })
const daysAgo = (days) => new Date(Date.now() - days * 86_400_000).toISOString()

const preview = (ws, filter) => ws.post('/api/segments/preview', { filter })

describe('conditions', () => {
  let ws
  beforeAll(async () => {
    const neighbour = await newWorkspace()
    await neighbour.contact('stranger@example.com')
    ws = await newWorkspace()
    await ws.contact('di@example.com', { custom_fields: { score: '11', born: 'long ago' } })
    const options = ['a', 'b']
    for (const [key, type] of Object.entries({ score: 'number', born: 'date', city: 'text', paid: 'boolean' }))
      await ws.field(key, type)
    await ws.field('plan', 'select', { options })
    await ws.field('topics', 'multi_select', { options })
    await ws.contact('ana@example.com', {
      first_name: 'ÉMILIE',
      company: '100% "Ltd"',
      stage: 'Active',
      custom_fields: {
        score: 10,
        born: daysAgo(3).slice(0, 10),
        city: 'ΟΔΟΣ',
        paid: true,
        plan: 'a',
        topics: ['a', 'b'],
      },
    })
    await ws.contact('bo@example.com', {
      first_name: '',
      is_unsubscribed: true,
      custom_fields: { score: 9, born: '1990-05-01', city: 'İzmir', paid: false, topics: [] },
    })
    await ws.post('/api/interactions', { email: 'ana@example.com', type: 'call', occurred_at: daysAgo(10) })
  })

  it.each([
    [is('score', 'gt', 9), 'di ana'],
    [is('score', 'in', [9, 12]), 'bo'],
    [is('custom_fields.score', 'neq', 10), 'di bo'],
    [is('born', 'lte', '1990-05-01'), 'bo'],
    [is('born', 'within_days', 3), 'ana'],
    [is('born', 'within_days', 2), ''],
    [is('born', 'is_not_set'), 'di'],
    [is('first_name', 'is_not_set'), 'di bo'],
    [is('first_name', 'starts_with', 'émi'), 'ana'],
    [is('first_name', 'eq', 'emilie'), ''],
    [is('company', 'contains', '% "l'), 'ana'],
    [is('company', 'not_contains', '_'), 'di ana bo'],
    [is('company', 'contains', "' OR 1=1 --?"), ''],
    [is('city', 'in', ['οδος', 'izmir']), 'ana bo'],
    [is('email', 'eq', 'BO@example.com'), 'bo'],
    [is('email', 'contains', `${'x'.repeat(70)}@`), ''],
    [is('paid', 'eq', false), 'bo'],
    [is('paid', 'neq', true), 'di bo'],
    [is('is_unsubscribed', 'eq', false), 'di ana'],
    [is('plan', 'neq', 'a'), 'di bo'],
    [is('topics', 'contains', 'b'), 'ana'],
    [is('topics', 'is_set'), 'ana'],
    [is('stage', 'in', ['Joined', 'Churned']), 'di bo'],
    [is('last_interaction_at', 'within_days', 11), 'ana'],
    [is('last_interaction_at', 'within_days', 9), ''],
    [is('last_interaction_at', 'is_not_set'), 'di bo'],
    [is('last_interaction_at', 'eq', daysAgo(10).slice(0, 10)), 'ana'],
    [is('created_at', 'gt', daysAgo(1)), 'di ana bo'],
    [any(is('score', 'lt', 10), all(is('stage', 'eq', 'Active'), is('paid', 'eq', true))), 'ana bo'],
  ])('%j selects %j', async (condition, names) => {
    const { body } = await preview(ws, all(condition))
    const { id } = await ws.segment('any', condition)
    const expected = names.split(' ').filter(Boolean)
    expect([body.total, body.sample.map(({ email }) => email.split('@')[0]), await ws.who({ segment_id: id })]).toEqual(
      [expected.length, expected, expected],
    )
  })

  const nested = (depth) => (depth === 0 ? is('score', 'is_set') : all(nested(depth - 1)))

  it.each([
    [all(), 'conditions'],
    [all(any()), 'conditions.0.conditions'],
    [all(is('scroe', 'is_not_set')), 'conditions.0.field'],
    [all(is('score', 'greater', 1)), 'conditions.0.operator'],
    [all(is('score', 'contains', '1')), 'conditions.0.operator'],
    [all(any(is('score', 'neq', '9'))), 'conditions.0.conditions.0.value'],
    [all(is('score', 'neq')), 'conditions.0.value'],
    [all(is('score', 'in', 1)), 'conditions.0.value'],
    [all(is('score', 'is_set', false)), 'conditions.0.value'],
    [all(is('city', 'contains', '')), 'conditions.0.value'],
    [all(is('plan', 'neq', 'c')), 'conditions.0.value'],
    [all(is('stage', 'neq', 'Gone')), 'conditions.0.value'],
    [all(is('created_at', 'gt', 'yesterday')), 'conditions.0.value'],
    [all(is('tag', 'not_has', 'vip')), 'conditions.0.value'],
    [all({ ...is('score', 'is_set'), not: true }), 'conditions.0.not'],
    [nested(6), Array(5).fill('conditions.0').join('.')],
    [all(...Array(51).fill(is('score', 'is_set'))), undefined],
    [undefined, undefined],
  ])('refuses %j', async (filter, path) => {
    expect((await preview(ws, filter)).body.details[0].path).toBe(path ? `filter.${path}` : 'filter')
  })

  it("fits D1's limits at its own, in every use", async () => {
    const letters = (count) => String.fromCharCode(...Array.from({ length: count }, (_, i) => 0x430 + i))
    const { id: tag } = await ws.tag('limit')
    const kinds = [
      (i) => is('city', 'not_contains', `${i}${letters(i < 7 ? 40 : 0)}`),
      (i) => is('score', 'neq', i + 100),
      (i) => is('born', 'within_days', 30_000 + i),
    ]
    for (const kind of kinds) {
      const level = (depth) =>
        (depth % 2 ? all : any)(
          ...(depth < 4 ? [level(depth + 1)] : []),
          ...Array.from({ length: 10 }, (_, i) => kind((4 - depth) * 10 + i)),
        )
      const { id: segment_id } = await ws.create('/api/segments', { name: 'Large', filter: level(0) })
      const filter = { segment_id, search: 'example', not_tag_ids: [(await ws.tag(segment_id)).id] }
      const answers = [
        ...(await Promise.all(
          ['created_at', 'email', 'score'].map((sort) => ws.get('/api/contacts', { ...filter, sort })),
        )),
        await ws.get('/api/contacts/export', { segment_id }),
        await ws.post('/api/contacts/bulk-tag', { filter: { segment_id }, add: [tag], remove: filter.not_tag_ids }),
        await ws.post('/api/contacts/bulk-delete', { filter: { segment_id, email: 'nobody@example.com' } }),
      ]
      expect(answers.map(({ status }) => status)).toEqual(Array(6).fill(200))
    }
    expect((await preview(ws, all(is('city', 'contains', letters(41))))).body.message).toContain('different letters')
  })
})

it('selects the same in lists, counts, bulk calls and exports', async () => {
  const ws = await newWorkspace()
  await ws.field('n', 'number')
  await ws.load(10, (n) => ({ custom_fields: { n }, tags: n % 2 ? ['odd'] : [] }))
  const [{ odd }, chosen] = [await ws.tagIds(), await ws.tag('chosen')]
  const filter = { segment_id: (await ws.segment('all', is('n', 'gte', 5), is('tag', 'has', odd))).id }
  expect([await ws.who(filter), await ws.count({ ...filter, search: 'c7' })]).toEqual([['c5', 'c7', 'c9'], 1])
  expect((await ws.get('/api/contacts/export', { ...filter, format: 'ndjson' })).body.match(/c\d(?=@)/g)).toEqual([
    'c5',
    'c7',
    'c9',
  ])
  expect((await ws.post('/api/contacts/bulk-tag', { filter, add: [chosen.id], remove: [odd] })).body).toEqual({
    matched: 3,
    added: 3,
    removed: 3,
  })
  await ws.patch(`/api/segments/${filter.segment_id}`, { filter: all(is('n', 'lt', 2)) })
  expect((await ws.post('/api/contacts/bulk-delete', { filter })).body.deleted).toBe(2)
})

it('follows a tag that is renamed or merged, and fails once a tag or field is deleted', async () => {
  const ws = await newWorkspace()
  await ws.load(3, (n) => ({ tags: [['lead'], ['prospect'], []][n] }))
  const [{ lead, prospect }, field] = [await ws.tagIds(), await ws.field('n', 'number')]
  const [byTag, byField] = [
    await ws.segment('all', is('tag', 'not_has', lead)),
    await ws.segment('all', is('n', 'is_not_set')),
  ]
  await ws.patch(`/api/tags/${lead}`, { name: 'warm' })
  expect([await ws.who({ segment_id: byTag.id }), await ws.count({ segment_id: byField.id })]).toEqual([
    ['c1', 'c2'],
    3,
  ])
  await ws.post(`/api/tags/${prospect}/merge`, { source_ids: [lead] })
  expect(await ws.who({ segment_id: byTag.id })).toEqual(['c2'])

  await Promise.all([ws.delete(`/api/tags/${prospect}`), ws.delete(`/api/fields/${field.id}`)])
  for (const [{ id: segment_id }, cause] of [
    [byTag, lead],
    [byField, '"n"'],
  ]) {
    for (const answer of [
      await ws.get('/api/contacts/count', { segment_id }),
      await ws.post('/api/contacts/bulk-delete', { filter: { segment_id } }),
    ]) {
      expect([answer.status, answer.body.message]).toEqual([409, expect.stringContaining(cause)])
    }
  }
  expect(await ws.count()).toBe(3)
})

it('never serves a total that the clock has outdated', async ({ onTestFinished }) => {
  const ws = await newWorkspace()
  await ws.field('due', 'date')
  await ws.contact('ana@example.com', { custom_fields: { due: daysAgo(0).slice(0, 10) } })
  const segments = [
    await ws.segment('all', is('created_at', 'within_days', 1)),
    await ws.segment('all', is('due', 'within_days', 0)),
  ]
  const totals = () => Promise.all(segments.map(({ id }) => ws.count({ segment_id: id })))
  expect(await totals()).toEqual([1, 1])
  const clock = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 86_400_001)
  onTestFinished(() => clock.mockRestore())
  expect(await totals()).toEqual([0, 0])
})

it('costs for tags alone what the same parameters cost, and shares their cached total', async () => {
  const ws = await newWorkspace()
  await ws.load(3000, (n) => ({ tags: ['abc'[n % 3], 'de'[n % 2]] }))
  const { a, b, d } = await ws.tagIds()
  const { id } = await ws.segment('all', any(is('tag', 'has', a), is('tag', 'has', b)), is('tag', 'not_has', d))
  const direct = await ws.get('/api/contacts', { tag_ids: [a, b], not_tag_ids: d })
  expect((await ws.get('/api/contacts/count', { segment_id: id })).cost.count).toBe('hit')
  await ws.tag('outdates')
  const saved = await ws.get('/api/contacts', { segment_id: id })
  expect([saved.body, saved.cost.calls, saved.cost.read - direct.cost.read < 10]).toEqual([
    direct.body,
    direct.cost.calls,
    true,
  ])
})

it('tests only the contacts that its tags and stages leave, in a large workspace', async () => {
  const ws = await newWorkspace()
  await skipKeys(ws, 2048)
  await ws.load(2000, (n) => ({ company: `Firm ${n % 10}`, stage: n % 50 ? 'Joined' : 'Active', tags: ['a'] }))
  const { id } = await ws.segment(
    'all',
    is('tag', 'has', (await ws.tagIds()).a),
    is('stage', 'eq', 'Active'),
    is('email', 'starts_with', 'c1'),
  )
  const { body, cost } = await ws.get('/api/contacts/count', { segment_id: id })
  expect([body.total, cost.read < 200]).toEqual([22, true])
})

it('fails, until it is saved again, once a name in it stands for another stage or type of field', async () => {
  const ws = await newWorkspace()
  const field = await ws.field('vip', 'text')
  const segments = [
    await ws.segment('all', is('stage', 'neq', 'Active')),
    await ws.segment('all', is('vip', 'is_not_set')),
  ]
  const statuses = () =>
    Promise.all(segments.map(async ({ id }) => (await ws.get('/api/contacts', { segment_id: id })).status))
  await ws.put('/api/stages', {
    stages: [
      { name: 'Engaged', renamed_from: 'Active' },
      { name: 'Active', renamed_from: 'Highly Active' },
    ],
  })
  await ws.delete(`/api/fields/${field.id}`)
  await ws.field('vip', 'boolean')
  expect(await statuses()).toEqual([409, 409])
  for (const segment of segments) await ws.put(`/api/segments/${segment.id}`, segment)
  expect(await statuses()).toEqual([200, 200])
})
