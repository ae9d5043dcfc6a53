import { describe, expect, it } from 'vitest'
import { NO_FAULTS, newWorkspace } from '../../../test/harness/client'
import { expectDerivedData } from '../../../test/harness/derived'
import { cookieIn, newMember } from '../../../test/harness/people'

const OPTIONS = { options: ['Free', 'Pro, yearly'] }
const optionsFor = (type) => (type.endsWith('select') ? OPTIONS : {})

describe('definitions', () => {
  it('are listed in their order, and can be changed but for key and type', async () => {
    const ws = await newWorkspace()
    const [a] = [await ws.field('a', 'text'), await ws.field('größe', 'select', { ...OPTIONS, show_in_table: false })]
    expect(a).toMatchObject({ label: 'a', options: [], show_in_table: true })
    expect((await ws.put(`/api/fields/${a.id}`, { ...a, label: 'A', order: 9 })).body.label).toBe('A')
    expect((await ws.all('/api/fields', { limit: 1 })).map(({ key }) => key)).toEqual(['größe', 'a'])
    expect((await ws.patch(`/api/fields/${a.id}`, { type: 'number' })).body.details[0].path).toBe('type')
    expect((await ws.post('/api/fields', { key: 'a', type: 'url' })).body.details).toEqual({ existing_id: a.id })
  })

  it.each([
    [{ key: 'email', type: 'text' }, 'key'],
    [{ key: 'a".b', type: 'text' }, 'key'],
    [{ key: 'a', type: 'money' }, 'type'],
    [{ key: 'a', type: 'select' }, 'options'],
    [{ key: 'a', type: 'text', options: ['x'] }, 'options'],
    [{ key: 'a', type: 'select', options: ['x', 'x'] }, 'options'],
  ])('refuse %j', async (body, path) => {
    expect((await (await newWorkspace()).post('/api/fields', body)).body.details[0].path).toBe(path)
  })

  it('get a key of their own from a label in any script', async () => {
    const ws = await newWorkspace()
    const keys = {
      'T-shirt size': 't_shirt_size',
      'T-shirt size?': 't_shirt_size_2',
      Email: 'email_2',
      'जन्म तिथि': 'जन्म_तिथि',
      '❤️': 'field',
      [`a${'𠮷'.repeat(49)}`]: `a${'𠮷'.repeat(47)}`,
    }
    for (const [label, key] of Object.entries(keys))
      expect((await ws.post('/api/fields', { label, type: 'text' })).body.key).toBe(key)
    expect((await ws.post('/api/fields', { label: 'EMAIL', type: 'text' })).status).toBe(409)
    expect((await ws.post('/api/fields', { type: 'text' })).body.details[0].path).toBe('key')
  })

  it('can be limited to tags, follow their merging, and never lose the last one unnoticed', async () => {
    const ws = await newWorkspace()
    const [a, b, c, d] = await Promise.all([...'abcd'].map(async (name) => (await ws.create('/api/tags', { name })).id))
    const other = await ws.field('other', 'select', OPTIONS)
    const path = `/api/fields/${(await ws.field('shift', 'text', { tag_ids: [a, b, c] })).id}`
    const tagIds = async () => (await ws.get(path)).body.tag_ids
    expect((await ws.contact('ana@example.com', { custom_fields: { shift: 'late' } })).custom_fields.shift).toBe('late')
    await ws.post(`/api/tags/${d}/merge`, { source_ids: [a, b] })
    expect(await tagIds()).toEqual([d, c])
    await ws.delete(`/api/tags/${c}`)
    expect((await ws.delete(`/api/tags/${d}`)).body.message).toMatch(/"shift" is only for contacts with this tag/)
    expect(await tagIds()).toEqual([d])
    expect((await ws.patch(path, { tag_ids: [c] })).body.details[0].path).toBe('tag_ids.0')
    expect((await ws.patch(path, { tag_ids: [a] })).body.tag_ids).toEqual([d])
    expect(other).toMatchObject((await ws.get(`/api/fields/${other.id}`)).body)
    await ws.patch(path, { tag_ids: [] })
    expect((await ws.delete(`/api/tags/${d}`)).status).toBe(204)
  })

  it('all arrive when made at once', async () => {
    const ws = await newWorkspace()
    await Promise.all(Array.from({ length: 8 }, (_, i) => ws.field(`f${i}`, 'text')))
    expect(await ws.all('/api/fields')).toHaveLength(8)
  })

  it('hide their values when deleted, and keep them', async () => {
    const ws = await newWorkspace()
    const { id } = await ws.field('salary', 'number')
    const path = `/api/contacts/${(await ws.contact('ana@example.com', { custom_fields: { salary: 4711, city: 'Lyon' } })).id}`
    await ws.delete(`/api/fields/${id}`)
    const { body } = await ws.get(path)
    expect([body.custom_fields, (await ws.contents())[0].custom_fields]).toEqual([{ city: 'Lyon' }, { city: 'Lyon' }])
    for (const format of ['csv', 'ndjson', 'vcf'])
      expect((await ws.get('/api/contacts/export', { format })).body).not.toMatch(/salary|4711\b/)
    await ws.put(path, body)
    await ws.patch(path, { custom_fields: null })
    await ws.field('salary', 'number')
    expect((await ws.get(path)).body.custom_fields).toEqual({ salary: 4711 })
  })
})

describe('values', () => {
  it.each([
    ['text', 'a', 'a', 1],
    ['number', 1.5, 1.5, '1'],
    ['boolean', false, false, 'false'],
    ['date', '2024-02-29', '2024-02-29', '2026-02-29'],
    ['email', ' Bo@X.io', 'bo@x.io', 'bo'],
    ['url', 'https://x.io/a', 'https://x.io/a', 'javascript:alert(1)'],
    ['select', 'Free', 'Free', 'Gold'],
    ['multi_select', ['Free', 'Free'], ['Free'], 'Free'],
  ])('of type %s are checked on every path', async (type, good, stored, bad) => {
    const ws = await newWorkspace()
    await ws.field('f', type, optionsFor(type))
    const { id, custom_fields } = await ws.contact('ana@example.com', { custom_fields: { f: good, other: bad } })
    expect(custom_fields).toEqual({ f: stored, other: bad })
    const wrong = { email: 'bo@example.com', custom_fields: { f: bad } }
    for (const { body } of [await ws.post('/api/contacts', wrong), await ws.patch(`/api/contacts/${id}`, wrong)]) {
      expect(body.details[0].path).toBe('custom_fields.f')
    }
    expect((await ws.post('/api/contacts/bulk', { contacts: [wrong] })).body.errors[0].message).toMatch(
      /^custom_fields\.f: Expected/,
    )
    expect((await ws.import('cy@example.com', { constants: { custom_fields: { f: bad } } })).failed_rows).toBe(1)
    expect(await ws.contents()).toMatchObject([{ email: 'ana@example.com', custom_fields }])
  })

  it('from before a definition do not hold up other changes', async () => {
    const ws = await newWorkspace()
    const ana = await ws.contact('ana@example.com', { custom_fields: { age: 'forty' } })
    await ws.field('age', 'number')
    expect((await ws.put(`/api/contacts/${ana.id}`, { ...ana, notes: 'New' })).status).toBe(200)
  })
})

describe('values from before a definition', () => {
  const valuesOf = async (ws, key) => (await ws.contents()).map(({ custom_fields }) => custom_fields[key])
  const who = (ws, field, operator, value) => ws.who({ rules: JSON.stringify(rulesOf(field, operator, value)) })
  const rulesOf = (field, operator, value) => ({ match: 'all', conditions: [{ field, operator, value }] })

  it('are counted where they do not fit, converted on request, and else kept', async () => {
    // What is stored, and what it becomes. The first fits, and the last cannot be converted.
    const cases = {
      boolean: [[false], ['true', true], ['Nein', false], [1, true], ['maybe']],
      date: [
        ['2026-01-31T09:00:00Z'],
        ['31/01/2026', '2026-01-31'],
        ['01/02/2026', '2026-02-01'],
        [31182, '1985-05-15'],
        ['2026-13-39'],
      ],
      number: [[2.5], ['1,200.50', 1200.5], ['1,200', 1200], [' 7 ', 7], [[1]]],
      select: [['Free'], ['free', 'Free'], ['FREE', 'Free'], ['pro, yearly', 'Pro, yearly'], ['Gold']],
      multi_select: [
        [['Free']],
        ['Free', ['Free']],
        [['free'], ['Free']],
        ['free;Pro, yearly', OPTIONS.options],
        [['Gold']],
      ],
      url: [
        ['https://x.io'],
        ['x.io', 'https://x.io'],
        ['x.io/a', 'https://x.io/a'],
        [' http://x.io', 'http://x.io'],
        ['no url'],
      ],
    }
    const ws = await newWorkspace()
    const types = Object.keys(cases)
    await ws.load(5, (n) => ({ custom_fields: Object.fromEntries(types.map((type) => [type, cases[type][n][0]])) }))
    for (const type of types) {
      const field = await ws.field(type, type, optionsFor(type))
      expect([type, field.unfit_values, await valuesOf(ws, type)]).toEqual([type, 4, cases[type].map(([old]) => old)])
      const { body } = await ws.put(`/api/fields/${field.id}`, { ...field, convert: true })
      expect([body.converted_values, body.unfit_values, await valuesOf(ws, type)]).toEqual([
        3,
        1,
        cases[type].map((pair) => pair.at(-1)),
      ])
    }
    expect([await who(ws, 'boolean', 'eq', true), await who(ws, 'date', 'is_not_set')]).toEqual([['c1', 'c3'], ['c4']])
  })

  it('are kept where they can be read in two ways, until the call says which', async () => {
    const ws = await newWorkspace()
    await ws.load(2, (n) => ({ custom_fields: { joined: ['01/02/2026', '5 May 2026'][n] } }))
    const field = await ws.field('joined', 'date', { convert: true })
    expect(field).toMatchObject({ unfit_values: 1, ambiguity: expect.stringContaining('2026-02-01 or 2026-01-02') })
    await ws.patch(`/api/fields/${field.id}`, { convert: true, date_order: 'mdy' })
    expect(await valuesOf(ws, 'joined')).toEqual(['2026-01-02', '2026-05-05'])
  })

  it("move from an import's key to the field's, unless a contact has both or that key is a field too", async () => {
    const ws = await newWorkspace()
    const stored = [
      { country: 'FR', plan: 'a' },
      { country: 'DE', Country: 'Germany' },
    ]
    await ws.load(2, (n) => ({ custom_fields: stored[n] }))
    for (const key of ['Country', 'plan', 'Plan']) await ws.field(key, 'text')
    expect((await ws.contents()).map(({ custom_fields }) => custom_fields)).toEqual([
      { Country: 'FR', plan: 'a' },
      stored[1],
    ])
  })

  it('count as a birthday without a year, and an impossible day as none', async () => {
    const ws = await newWorkspace()
    const today = new Date().toISOString().slice(4, 10)
    await ws.load(4, (n) => ({ custom_fields: { birthday: [`-${today}`, '2026-02-30', '3 Feb', '13/02'][n] } }))
    await ws.field('birthday', 'date', { convert: true })
    expect(await valuesOf(ws, 'birthday')).toEqual([`-${today}`, '2026-02-30', '--02-03', '--02-13'])
    expect(await who(ws, 'birthday', 'anniversary_in_next_days', 0)).toContain('c0')
    expect([await who(ws, 'birthday', 'is_not_set'), await who(ws, 'birthday', 'lt', '2030-01-01')]).toEqual([
      ['c1'],
      [],
    ])
  })

  it('follow a renamed option, as segments and a scheduled campaign do', async () => {
    const ws = await newWorkspace()
    const plan = await ws.field('plan', 'select', { options: ['free', 'pro', 'old'] })
    const likes = await ws.field('likes', 'multi_select', { options: ['a', 'b', 'pro'] })
    await ws.load(3, (n) => ({ custom_fields: { plan: plan.options[n], likes: likes.options.slice(n) } }))
    const segment = await ws.segment(
      'all',
      rulesOf('custom_fields.plan', 'in', ['pro']),
      rulesOf('likes', 'contains', 'pro'),
    )
    const audience = [{ segment_id: segment.id }, { rules: rulesOf('plan', 'eq', 'pro') }]
    const campaign = await ws.create('/api/campaigns', { name: 'C', subject: 'S', body: 'B', audience })
    const path = `/api/campaigns/${campaign.id}`
    expect((await ws.post(`${path}/send`, { send_at: new Date(Date.now() + 3_600_000) })).body.status).toBe('scheduled')
    const rename = (field, ...options) => ws.patch(`/api/fields/${field.id}`, { options })

    expect((await rename(plan, 'free', { name: 'x', renamed_from: 'y' })).body.details[0].path).toBe(
      'options.1.renamed_from',
    )
    expect((await rename(plan, 'free', { name: 'premium', renamed_from: 'pro' })).body).toMatchObject({
      options: ['free', 'premium'],
      unfit_values: 1,
      dropped_options: [{ name: 'old', contact_count: 1 }],
    })
    await rename(likes, { name: 'a', renamed_from: 'b' }, { name: 'b', renamed_from: 'a' }, 'pro')
    expect([await valuesOf(ws, 'plan'), await valuesOf(ws, 'likes'), await ws.who({ segment_id: segment.id })]).toEqual(
      [['free', 'premium', 'old'], [['b', 'a', 'pro'], ['a', 'pro'], ['pro']], ['c1']],
    )
    expect((await ws.get(path)).body.audience[1].rules).toEqual(rulesOf('plan', 'eq', 'premium'))
  })

  it('are converted, renamed and counted in the console', async () => {
    const ws = await newWorkspace()
    await ws.load(3, (n) => ({ custom_fields: { plan: ['PRO', 'free', 'gold'][n] } }))
    const admin = await newMember(ws, 'admin')
    const notice = async (form) =>
      decodeURIComponent(cookieIn(await admin.submit(`/w/${ws.id}/settings`, form), 'notice'))
    const definition = {
      'key:text': 'plan',
      'type:text': 'select',
      'options:lines': 'free\npro',
      'convert:boolean': 'true',
    }
    expect(await notice({ action: 'create', ...definition })).toContain(
      'Converted 1 value. Stored values that do not fit: 1.',
    )
    const [{ id }] = await ws.all('/api/fields')
    await notice({ action: 'rename', id, 'renamed_from:text': 'pro', 'name:text': 'premium' })
    expect(await notice({ action: 'save', id, 'options:lines': 'premium' })).toContain('“free” is still on 1 contact.')
    expect(await valuesOf(ws, 'plan')).toEqual(['premium', 'free', 'gold'])
  })

  it('are converted and renamed by repeats of a call that is cut off', async () => {
    const ws = await newWorkspace()
    // Large contacts make small chunks. Only the first shows that the day comes first.
    const essay = 'x'.repeat(30_000)
    await ws.load(250, (n) => ({ custom_fields: { essay, plan: 'pro', joined: n ? '01/02/2026' : '31/01/2026' } }))
    const { id } = await ws.field('plan', 'select', { options: ['pro'] })
    const reuse = await ws.patch(`/api/fields/${id}`, { options: ['pro', { name: 'premium', renamed_from: 'pro' }] })
    expect(reuse.body.message).toContain('two calls')
    for (const [method, path, body] of [
      ['POST', '/api/fields', { key: 'joined', type: 'date', convert: true }],
      ['PATCH', `/api/fields/${id}`, { options: [{ name: 'premium', renamed_from: 'pro' }] }],
    ]) {
      const limited = ws.with({ D1_CALLS_PER_REQUEST: '20' }).withHeaders({ 'Idempotency-Key': method })
      const answers = [await limited.send(method, path, body)]
      while (answers.at(-1).status === 503 && answers.length < 9) answers.push(await limited.send(method, path, body))
      expect([answers[0].status, answers.at(-1).body.unfit_values]).toEqual([503, 0])
    }
    const count = (...rule) => ws.count({ rules: JSON.stringify(rulesOf(...rule)) })
    expect([await count('joined', 'eq', '2026-02-01'), await count('plan', 'eq', 'premium')]).toEqual([249, 250])
  })
})

describe('imported cells', () => {
  async function imported(type, cells, confirmation = {}, delimiter = ';') {
    const ws = await newWorkspace()
    await ws.field('f', type, { label: 'My field', ...optionsFor(type) })
    const file = `email${delimiter}MY FIELD\n${cells.map((cell, i) => `c${i}@x.io${delimiter}"${cell}"\n`).join('')}`
    const path = `/api/imports/${(await ws.upload(file)).body.id}`
    const { status, body } = await ws.post(`${path}/confirm`, confirmation)
    if (status !== 202) return body.message
    await ws.ended(path)
    const contacts = await ws.contents()
    return cells.map((_, i) => contacts.find(({ email }) => email === `c${i}@x.io`)?.custom_fields.f ?? 'failed')
  }

  it.each([
    [
      'number',
      ['1,5', '1.234', '-2', '1.234,56 €', '1 000', 'many', '1,2,3'],
      [1.5, 1234, -2, 1234.56, 1000, 'failed', 'failed'],
    ],
    [
      'number',
      ['1,234', '0.5', "1'000", '$1,234,567.8', '1e3', '12,34,567'],
      [1234, 0.5, 1000, 1234567.8, 1000, 1234567],
    ],
    ['number', ['1,5', '2.5'], [1.5, 2.5]],
    ['number', ['($20.50)', '20-', '１２．５', '(-3)', '10²', '1-2'], [-20.5, -20, 12.5, 'failed', 'failed', 'failed']],
    ['boolean', ['Yes', 'nein', 'TRUE', '0', 'checked', 'maybe'], [true, false, true, false, true, 'failed']],
    [
      'date',
      ['01/02/2026', '13/02/2026', '2026/3/4', '31.02.2026'],
      ['2026-02-01', '2026-02-13', '2026-03-04', 'failed'],
    ],
    ['date', ['1/2/26 9:30 AM', '12/31/99', '20260304'], ['2026-01-02', '1999-12-31', '2026-03-04']],
    [
      'date',
      ['3 März 2026', 'Feb 1st, 2026', '1-août-26', '5 de mayo de 2026', '5 marca 2026', '1985'],
      ['2026-03-03', '2026-02-01', '2026-08-01', '2026-05-05', '2026-03-05', 'failed'],
    ],
    [
      'date',
      ['31182', '45000,5', '--0203', '--02-30', '02/26'],
      ['1985-05-15', '2023-03-15', '--02-03', 'failed', 'failed'],
    ],
    ['select', ['free', 'PRO, YEARLY', 'Gold'], ['Free', 'Pro, yearly', 'failed']],
    [
      'multi_select',
      ['free;pro, yearly', 'Pro, yearly', 'Free,Gold'],
      [['Free', 'Pro, yearly'], ['Pro, yearly'], 'failed'],
    ],
    ['url', ['www.x.io/a', 'no url'], ['https://www.x.io/a', 'failed']],
    ['text', ['007'], ['007']],
  ])('become %s: %j', async (type, cells, values) => {
    expect(await imported(type, cells)).toEqual(values)
  })

  it('say so where a column does not decide, and take the answer', async () => {
    expect(await imported('date', ['01/02/2026'])).toMatch(
      /^date_order: .*"MY FIELD".*2026-02-01 or 2026-01-02.*no other cell decides/,
    )
    expect(await imported('date', ['01/02/2026', '13/02/2026', '02/13/2026'])).toContain(
      'both "13/02/2026" and "02/13/2026"',
    )
    expect(await imported('date', ['01/02/2026'], { date_order: 'mdy' })).toEqual(['2026-01-02'])
    expect(await imported('number', ['1.234'])).toMatch(/^decimal_mark: .*1.234 or 1234/)
    expect([
      await imported('number', ['1.234'], { decimal_mark: ',' }),
      await imported('number', ['1.234'], {}, ','),
    ]).toEqual([[1234], [1.234]])
  })

  it('are decided by a cell far down the column', async () => {
    expect((await imported('date', [...Array(300).fill('01/02/2026'), '13/02/2026']))[0]).toBe('2026-02-01')
  })
})

describe('sorting', () => {
  it.each([
    ['score', [2, 4, 0, 1, 3]],
    ['-custom_fields.score', [0, 4, 2, 3, 1]],
    ['last_name', [3, 0, 4, 1, 2]],
    ['-stage', [1, 4, 3, 2, 0]],
  ])('by %s puts those without a value last, page by page', async (sort, order) => {
    const ws = await newWorkspace()
    await ws.field('score', 'number')
    await ws.load(5, (n) => ({
      last_name: ['b', null, '', 'A', 'B'][n],
      custom_fields: { score: [10, null, -0.1, null, 9][n] },
      stage: n === 1 ? 'Active' : 'Joined',
      tags: ['a'],
    }))
    for (const filter of [{}, { tag_ids: (await ws.tagIds()).a }, { search: 'example' }]) {
      expect(await ws.who({ ...filter, sort, limit: 1 })).toEqual(order.map((n) => `c${n}`))
    }
    expect((await ws.get('/api/contacts', { sort: 'scroe' })).body.details[0].path).toBe('sort')
  })
})

describe('stages', () => {
  const counts = async (ws) =>
    Object.fromEntries(
      (await ws.get('/api/stats')).body.by_stage.filter(({ count }) => count).map(({ stage, count }) => [stage, count]),
    )

  it('change singly, in bulk and by update, with who, when and why on the timeline', async () => {
    const ws = await newWorkspace()
    expect((await ws.get('/api/stages')).body.stages).toEqual([
      'Joined',
      'Onboarding',
      'Active',
      'Highly Active',
      'Dormant',
      'Churned',
    ])
    await ws.load(3000)
    const [{ id }] = (await ws.get('/api/contacts')).body.data
    expect((await ws.post(`/api/contacts/${id}/stage`, { stage: 'active', reason: 'Came' })).body.stage).toBe('Active')
    expect((await ws.post('/api/contacts/bulk-stage', { all: true, stage: 'Active' })).body).toEqual({
      matched: 3000,
      changed: 2999,
    })
    await ws.patch(`/api/contacts/${id}`, { stage: 'Dormant' })
    await ws.post('/api/contacts/bulk', {
      contacts: [
        { email: 'c0@example.com', stage: 'Joined' },
        { email: 'new@example.com', stage: 'Churned' },
      ],
    })
    const timeline = await ws.all(`/api/contacts/${id}/interactions`)
    expect(timeline.map(({ details }) => Object.values(details))).toEqual([
      ['Dormant', 'Joined', null],
      ['Active', 'Dormant', null],
      ['Joined', 'Active', 'Came'],
    ])
    expect(timeline[2]).toMatchObject({ type: 'stage_change', actor: { name: 'First key' } })
    await ws.post('/api/contacts/bulk-delete', { filter: { search: 'c2' } })
    expect([await counts(ws), await ws.faults()]).toEqual([{ Joined: 1, Active: 1888, Churned: 1 }, NO_FAULTS])
    expect((await ws.post(`/api/contacts/${id}/stage`, { stage: 'Gone' })).body.message).toContain('Highly Active')
  })

  it("are the workspace's own, and one that has contacts can be renamed but not left out", async () => {
    const ws = await newWorkspace()
    await ws.contact('ana@example.com')
    await ws.contact('bo@example.com', { stage: 'Active' })
    const segment = await ws.segment('all', { field: 'stage', operator: 'eq', value: 'Active' })
    for (const stages of [['Lead', 'Active'], ['Joined']])
      expect((await ws.put('/api/stages', { stages })).status).toBe(409)
    expect((await ws.put('/api/stages', { stages: ['Joined', 'Active', 'ACTIVE'] })).body.details[0].path).toBe(
      'stages.2',
    )
    await ws.put('/api/stages', { stages: ['Lead', 'Joined', { name: 'Customer', renamed_from: 'Active' }] })
    const { cost } = await ws.post('/api/contacts', { email: 'cy@example.com' })
    expect([await counts(ws), await ws.who({ segment_id: segment.id }), cost.written]).toEqual([
      { Lead: 1, Joined: 1, Customer: 1 },
      ['bo'],
      10,
    ])
    await expectDerivedData(ws)
  })

  it.each(['csv', 'ndjson', 'vcf'])(
    'come back from an export as %s, or as a custom field where they are unknown',
    async (format) => {
      const [ws, other] = [await newWorkspace(), await newWorkspace()]
      await ws.put('/api/stages', { stages: ['Active', 'Own'] })
      await ws.load(2, (n) => ({ stage: ['Active', 'Own'][n] }))
      await other.import((await ws.get('/api/contacts/export', { format })).body)
      expect(
        (await other.contents()).map(({ stage, custom_fields }) => [stage, ...Object.values(custom_fields)]),
      ).toEqual([['Active'], ['Joined', 'Own']])
    },
  )
})

it('reads each column of an import as its own cells say, whatever the others are told', async () => {
  const ws = await newWorkspace()
  for (const [key, type] of Object.entries({ born: 'date', joined: 'date', price: 'number', qty: 'number' }))
    await ws.field(key, type)
  const rows = [
    'a@x.io;31/01/1990;01/02/2026;1,5;1,234;Active',
    'b@x.io;03/04/1990;03/04/2026;2,500;2,000;',
    "c@x.io;;;5'11;;",
    'd@x.io;;;10 20;;',
    'e@x.io;;;5$10;;',
  ]
  const { failed_rows } = await ws.import(['email;born;joined;price;qty;Stage', ...rows].join('\n'), {
    date_order: 'mdy',
    decimal_mark: '.',
  })
  expect([failed_rows, await ws.contents()]).toMatchObject([
    3,
    [
      { stage: 'Active', custom_fields: { born: '1990-01-31', joined: '2026-01-02', price: 1.5, qty: 1234 } },
      { stage: 'Joined', custom_fields: { born: '1990-04-03', joined: '2026-03-04', price: 2.5, qty: 2000 } },
    ],
  ])
})

it('warns of a column whose field was deleted', async () => {
  const ws = await newWorkspace()
  await ws.delete(`/api/fields/${(await ws.field('plan', 'text')).id}`)
  expect((await ws.import('email,plan\na@x.io,pro')).summary).toContain('"plan" was deleted')
})

it('filters by stage, and refuses one that the workspace lacks', async () => {
  const ws = await newWorkspace()
  await ws.load(3, (n) => ({ stage: n ? 'Active' : 'Joined', tags: n < 2 ? ['a'] : [] }))
  const filters = [{ stage: 'Joined' }, { stage: 'active' }, { stage: 'Active', tag_ids: (await ws.tagIds()).a }]
  expect(await Promise.all(filters.map((filter) => ws.who(filter)))).toEqual([['c0'], ['c1', 'c2'], ['c1']])
  expect((await ws.post('/api/contacts/bulk-delete', { filter: { stage: 'Actve' } })).status).toBe(400)
})
