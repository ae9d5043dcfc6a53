import { describe, expect, it } from 'vitest'
import {
  addTag,
  all,
  automation,
  has,
  is,
  later,
  removeTag,
  send,
  tagAdded,
  wait,
  watchedD1,
} from '../../test/harness/automations'
import { INLINE_JOBS, NO_FAULTS, newWorkspace } from '../../test/harness/client'
import { MAX_CUSTOM_FIELDS_BYTES } from '../crm/contacts/limits'
import { dueAt, dueSince } from './steps/waits'

const NOTE = { type: 'log_interaction' }

it('refuses what could not run, and names the place', async () => {
  const ws = await newWorkspace()
  await ws.field('size', 'number')
  const cases = [
    [{ trigger: { type: 'schedule', cron: '61 * * * *' } }, 'trigger.cron'],
    [{ trigger: { type: 'schedule', cron: '0 0 30 2 *' } }, 'trigger.cron'],
    [{ trigger: { type: 'field_changed', field: 'updated_at' } }, 'trigger.field'],
    [{ filter: all(is('mail.1', 'opened')) }, 'filter.conditions.0.field'],
    [{ steps: [send('A', { if: all(is('mail.2', 'opened')) }), send('B')] }, 'steps.0.if.conditions.0.field'],
    [{ steps: [{ type: 'set_field', field: 'size', value: 'big' }] }, 'steps.0.value'],
    [{ steps: [{ type: 'set_field', field: 'email', value: 'a@x.io' }] }, 'steps.0.field'],
    [{ steps: [{ type: 'set_stage', stage: 'Nowhere' }] }, 'steps.0.stage'],
    [{ steps: [{ type: 'send', subject: 'A' }] }, 'steps.0.body'],
    [{ steps: [send('{{nothing}}')] }, 'steps.0'],
    [{ steps: [{ type: 'wait', seconds: 5, until: '09:00' }] }, 'steps.0.days'],
    [{ steps: [wait(1, { id: 'a' }), wait(1, { id: 'a' })] }, 'steps.1.id'],
  ]
  for (const [part, path] of cases) {
    const { status, body } = await ws.post('/api/automations', {
      name: 'A',
      trigger: { type: 'manual' },
      steps: [NOTE],
      ...part,
    })
    expect([status, body.details?.[0].path]).toEqual([400, path])
  }
  expect(await ws.all('/api/automations')).toEqual([])
})

it('keeps what it needs from being deleted while it is on, and can be switched off when broken', async () => {
  const ws = await newWorkspace()
  const [tag, field, segment] = [
    await ws.tag('a'),
    await ws.field('size', 'number'),
    await ws.segment('all', is('company', 'A')),
  ]
  const template = await ws.create('/api/templates', { name: 'T', subject: 'S', body: '{{size}}' })
  const rule = await automation(ws, { type: 'segment_entered', segment_id: segment.id }, [
    addTag(tag),
    { type: 'send', template_id: template.id },
    { type: 'set_stage', stage: 'Dormant' },
  ])
  const paths = [
    `/api/tags/${tag.id}`,
    `/api/fields/${field.id}`,
    `/api/segments/${segment.id}`,
    `/api/templates/${template.id}`,
  ]
  for (const answer of [
    ...(await Promise.all(paths.map((path) => ws.delete(path)))),
    await ws.put('/api/stages', { stages: ['Joined'] }),
  ])
    expect([answer.status, answer.body.details]).toEqual([409, { existing_id: rule.id }])
  await rule.edit({ is_enabled: false })
  expect([
    (await ws.delete(paths[0])).status,
    (await ws.patch(rule.path, { is_enabled: true })).status,
    (await ws.delete(rule.path)).status,
  ]).toEqual([204, 404, 204])
})

it('runs with the largest filter as its filter, its exit and a condition at once', async () => {
  const ws = await newWorkspace()
  await ws.field('size', 'text')
  const nested = (depth, operator) =>
    all(
      ...Array.from({ length: 10 }, (_, n) => is(n % 2 ? 'size' : 'phone', `é${depth}${n}`, operator)),
      ...(depth > 1 ? [nested(depth - 1, operator)] : []),
    )
  const [everyone, noOne] = [nested(5, 'not_contains'), nested(5, 'contains')]
  const rule = await automation(ws, 'contact_created', [send('One', { if: everyone })], {
    filter: everyone,
    exit: noOne,
  })
  await ws.contact('ana@x.io')
  expect([(await rule.read()).people.completed, (await rule.dryRun({ all: true, again: true })).total]).toEqual([1, 1])
})

it('says in a dry run what then happens, and writes nothing', async () => {
  const ws = await newWorkspace()
  await ws.field('level', 'number')
  await ws.load(45, (n) => ({
    tags: [...(n % 3 ? [] : ['a']), ...(n % 5 ? [] : ['b'])],
    company: n < 40 ? 'In' : 'Out',
    is_unsubscribed: n % 7 === 0,
    custom_fields: { level: n % 4 },
  }))
  const ids = await ws.tagIds()
  const [a, b] = [{ id: ids.a }, { id: ids.b }]
  const steps = [
    addTag(a, { if: all(has(b)) }),
    { type: 'set_field', field: 'level', value: 3, if: all(has(a)) },
    send('One', { if: all(is('level', 2, 'gte')) }),
    { ...removeTag(b), if: all(is('mail.3', 'sent')) },
    { type: 'set_stage', stage: 'Active', if: all(has(a), is('tag', b.id, 'not_has')) },
    { ...NOTE, if: all(is('mail.3', 'opened')) },
  ]
  const rule = await automation(ws, 'manual', steps, {
    filter: all(is('company', 'In')),
    exit: all(is('stage', 'Active')),
    is_enabled: false,
  })
  const { body: first, cost } = await ws.post(`${rule.path}/dry-run`)
  const people = [...first.data, ...(await rule.dryRun({ cursor: first.nextCursor })).data]
  expect([first.total, first.not_entering.filter, people.length, cost.written]).toEqual([40, 5, 40, 0])
  expect(first.steps[0]).toMatchObject({ changed: 5, unchanged: 3, skipped: 32 })
  expect(first.steps[5].undecided).toBeGreaterThan(0)

  await rule.edit({ is_enabled: true })
  await rule.enrol()
  const happened = new Map(
    (await rule.enrolments()).map(({ contact_id, history, status }) => [
      contact_id,
      [
        ...history.map(({ outcome, reason }) => (reason === 'unsubscribed' ? 'left_out' : outcome)),
        ...(status === 'exited' ? [status] : []),
      ],
    ]),
  )
  const SAME = { changed: 'done', unchanged: 'done', undecided: 'skipped' }
  expect(new Map(people.map(({ contact_id, steps }) => [contact_id, steps.map((fate) => SAME[fate] ?? fate)]))).toEqual(
    happened,
  )
  expect((await rule.dryRun()).not_entering.enrolled_before).toBe(40)
})

it('stores values as an update does, and fails alone the contact that has no room', async () => {
  const ws = await newWorkspace()
  await Promise.all([ws.field('motto', 'text'), ws.field('old', 'number')])
  const motto = 'Zoë says "hi"\n😀'.repeat(20)
  const set = (field, value) => ({ type: 'set_field', field, value })
  const rule = await automation(ws, 'contact_created', [set('motto', motto), set('old', null), set('company', 'Acme')])
  const heard = await automation(ws, { type: 'field_changed', field: 'motto' }, [NOTE])
  const { id } = await ws.contact('ana@x.io', { custom_fields: { old: 1, 7: 1.5e-7 } })
  await ws.post('/api/contacts/bulk', {
    contacts: [
      { email: 'bo@x.io' },
      { email: 'full@x.io', custom_fields: { a: 'x'.repeat(MAX_CUSTOM_FIELDS_BYTES - 50) } },
    ],
  })

  const ana = (await ws.get(`/api/contacts/${id}`)).body
  expect([
    ana.custom_fields,
    (await ws.patch(`/api/contacts/${id}`, { custom_fields: { motto } })).body.updated_at,
  ]).toEqual([{ 7: 1.5e-7, motto }, ana.updated_at])
  expect((await rule.enrolments()).map(({ history }) => history[0].outcome)).toEqual(['done', 'done', 'failed'])
  expect([await ws.who({ search: 'acme' }), await heard.count(), await ws.faults()]).toEqual([
    ['ana', 'bo', 'full'],
    2,
    NO_FAULTS,
  ])
})

describe('costs', () => {
  it('adds no D1 call to a write, and an idle minute reads little', async () => {
    const ws = await newWorkspace()
    const tag = await ws.tag('a')
    const readByCron = async () => {
      let read = 0
      const DB = watchedD1(async (text, call) => {
        const results = await call()
        if (/automation|enrolments/.test(text)) for (const { meta } of results) read += meta.rows_read
        return results
      })
      await later(60_000)
      await later(60_000, { DB })
      return read
    }
    const [plain, idle] = [await ws.post('/api/contacts', { email: 'ana@x.io' }), await readByCron()]
    for (let n = 0; n < 10; n++) await automation(ws, n ? tagAdded(tag) : 'contact_created', [wait(9), NOTE])
    expect((await ws.post('/api/contacts', { email: 'bo@x.io' })).cost.calls).toBe(plain.cost.calls)
    await ws.load(200)
    expect((await readByCron()) - idle).toBeLessThan(5)
  })

  it('takes a bulk change in by the chunk, through a job where the calls run out', async () => {
    const ws = await newWorkspace()
    await ws.load(5200)
    const [a, b] = [await ws.tag('a'), await ws.tag('b')]
    const rule = await automation(ws, tagAdded(a), [addTag(b), { type: 'set_stage', stage: 'Active' }])
    let [written, jobs] = [0, 0]
    const DB = watchedD1(async (_, call) => {
      const results = await call()
      for (const { meta } of results) written += meta.rows_written
      return results
    })
    const { cost } = await ws.with({ DB }).post('/api/contacts/bulk-tag', { all: true, add: [a.id] })
    expect([(await rule.read()).people.completed, await ws.count({ tag_ids: b.id, stage: 'Active' })]).toEqual([
      5200, 5200,
    ])
    expect((written - cost.written) / 5200).toBeLessThan(10)

    await rule.edit({ steps: [{ type: 'set_field', field: 'notes', value: 'Again' }] })
    const JOBS = { create: (options) => ++jobs && INLINE_JOBS.create(options) }
    await ws.with({ JOBS, D1_CALLS_PER_REQUEST: '50' }).post(`${rule.path}/enrol`, { all: true, again: true })
    expect([jobs, (await rule.read()).people.completed, await ws.faults()]).toEqual([1, 10_400, NO_FAULTS])
  })
})

it.each(['Europe/Berlin', 'America/Santiago', 'Australia/Lord_Howe'])(
  'finds exactly those whose wait is over, in %s',
  (zone) => {
    const starts = ['2026-03-27', '2026-04-03', '2026-09-04', '2026-10-02', '2026-10-23'].flatMap((day) =>
      Array.from({ length: 14 }, (_, n) => Date.parse(day) + n * 5.25 * 3600_000),
    )
    for (const wait of [0, 1].flatMap((days) => ['00:00', '02:30', '23:45'].map((until) => ({ days, until })))) {
      for (const since of starts) {
        const due = dueAt(wait, since, zone)
        expect(
          [due >= since, dueSince(wait, due, zone) >= since, dueSince(wait, due - 1, zone) < since],
          `${since} ${wait.until}`,
        ).toEqual([true, true, true])
      }
    }
  },
)
