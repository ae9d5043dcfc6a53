import { describe, expect, it } from 'vitest'
import {
  addTag,
  all,
  automation,
  DAY,
  has,
  is,
  later,
  mailOf,
  removeTag,
  send,
  tagAdded,
  wait,
  watchedD1,
} from '../../test/harness/automations'
import { INLINE_JOBS, NO_FAULTS, newWorkspace, tagNames } from '../../test/harness/client'
import { setClock } from '../../test/harness/clock'

const NOTE = { type: 'log_interaction', summary: 'Seen' }
const notesOf = async (ws, { id }) => (await ws.get(`/api/contacts/${id}/interactions`, { type: 'note' })).body.total

it('tags someone who joins from NL, and no one who was there before', async () => {
  const ws = await newWorkspace()
  await ws.field('country', 'text')
  const dutch = await ws.tag('Dutch')
  const old = await ws.contact('old@x.io', { custom_fields: { country: 'NL' } })
  const rule = await automation(ws, 'contact_created', [addTag(dutch), { type: 'set_stage', stage: 'Active' }], {
    filter: all(is('country', 'NL')),
  })
  const ana = await ws.contact('ana@x.io', { custom_fields: { country: 'NL' } })
  await ws.post('/api/contacts/bulk', {
    contacts: [
      { email: 'bo@x.io', custom_fields: { country: 'FR' } },
      { email: 'cy@x.io', custom_fields: { country: 'nl' } },
    ],
  })

  expect(await ws.who({ tag_ids: dutch.id, stage: 'Active' })).toEqual(['ana', 'cy'])
  expect(await rule.enrolments({ contact_id: ana.id })).toMatchObject([
    {
      status: 'completed',
      entered_by: 'trigger',
      history: [
        { step_id: '1', outcome: 'done' },
        { step_id: '2', outcome: 'done' },
      ],
    },
  ])
  expect((await ws.all('/api/events')).find(({ type }) => type === 'tag.assigned').actor).toEqual({
    type: 'automation',
    id: rule.id,
    name: 'Rule',
  })

  await rule.edit({ allows_reentry: true })
  for (const _ of [1, 2]) await rule.enrol({ matching: true })
  expect([tagNames((await ws.get(`/api/contacts/${old.id}`)).body), await rule.count(), await ws.faults()]).toEqual([
    ['Dutch'],
    3,
    NO_FAULTS,
  ])
})

it('fires for exactly the contacts whose tag, stage or field has changed', async () => {
  const ws = await newWorkspace()
  await Promise.all([ws.field('size', 'number'), ws.field('city', 'text')])
  await ws.load(4, (n) => ({ tags: n === 0 ? ['vip'] : [], custom_fields: { size: 1 } }))
  const vip = { id: (await ws.tagIds()).vip }
  const triggers = [
    tagAdded(vip),
    { type: 'tag_removed', tag_id: vip.id },
    { type: 'stage_changed' },
    { type: 'stage_changed', stage: 'dormant' },
    { type: 'field_changed', field: 'size' },
    { type: 'field_changed', field: 'company' },
  ]
  const rules = []
  for (const trigger of triggers) rules.push(await automation(ws, trigger, [NOTE]))
  await ws.post('/api/contacts/bulk-tag', { all: true, add: [vip.id] })
  await ws.post('/api/contacts/bulk-tag', { filter: { search: 'c3' }, remove: [vip.id] })
  const changes = [
    { stage: 'Active', company: 'A' },
    { stage: 'Dormant', custom_fields: { size: 1, city: 'Ede' } },
    { custom_fields: { size: 2 } },
  ]
  await ws.post('/api/contacts/bulk', {
    contacts: changes.map((change, n) => ({ email: `c${n}@example.com`, ...change })),
  })

  const numbers = (await ws.all('/api/contacts')).map(({ id }) => id)
  const entered = await Promise.all(
    rules.map(async (rule) => (await rule.enrolments()).map(({ contact_id }) => numbers.indexOf(contact_id)).sort()),
  )
  expect(entered).toEqual([[1, 2, 3], [3], [0, 1], [1], [2], [0]])
})

describe('a segment', () => {
  it('fires on entering and leaving, but not for an edit of its filter or a deletion', async () => {
    const ws = await newWorkspace()
    await ws.load(4, (n) => ({ company: ['A', 'A', 'B', 'C'][n] }))
    const segment = await ws.segment('all', is('company', 'A'))
    const [entered, left] = [
      await automation(ws, { type: 'segment_entered', segment_id: segment.id }, [wait(2), NOTE]),
      await automation(ws, { type: 'segment_left', segment_id: segment.id }, [NOTE]),
    ]
    const [c0, c1, , c3] = await ws.all('/api/contacts')
    await ws.patch(`/api/contacts/${c3.id}`, { company: 'A' })
    await ws.patch(`/api/contacts/${c0.id}`, { company: 'Z' })
    await ws.delete(`/api/contacts/${c1.id}`)
    const before = await entered.enrolments()
    await ws.patch(`/api/segments/${segment.id}`, { filter: all(is('company', ['A', 'B'], 'in')) })
    await later(1.5 * DAY)

    expect(before).toMatchObject([{ contact_id: c3.id, status: 'active' }])
    expect(await entered.enrolments()).toEqual(before)
    expect(await left.enrolments()).toMatchObject([{ contact_id: c0.id }])
  })

  it('sets the stage to Dormant once 60 days have passed without an interaction', async () => {
    const ws = await newWorkspace()
    await ws.load(2)
    for (const n of [0, 1]) await ws.create('/api/interactions', { email: `c${n}@example.com`, type: 'call' })
    const silent = await ws.segment('all', is('last_interaction_at', 60, 'within_days'))
    await automation(ws, { type: 'segment_left', segment_id: silent.id }, [{ type: 'set_stage', stage: 'Dormant' }])
    await later(59 * DAY)
    await ws.create('/api/interactions', { email: 'c1@example.com', type: 'call' })
    expect(await ws.who({ stage: 'Dormant' })).toEqual([])
    await later(DAY + 60_000)
    expect(await ws.who({ stage: 'Dormant' })).toEqual(['c0'])
    await ws.contact('never@x.io')
    expect(await ws.who({ rules: JSON.stringify(all(is('last_interaction_at', 60, 'not_within_days'))) })).toEqual([
      'c0',
      'never',
    ])
  })
})

it('enrols by a schedule in the local zone, once for missed times, and not someone who was taken out', async () => {
  setClock('2026-10-23T12:00:00Z')
  const ws = await newWorkspace()
  await ws.put('/api/settings', { time_zone: 'Europe/Berlin' })
  await ws.load(3, (n) => ({ company: n ? 'A' : 'B' }))
  const rule = await automation(ws, { type: 'schedule', cron: '0 9 * * *' }, [NOTE, { type: 'wait', seconds: 600 }], {
    filter: all(is('company', 'A')),
    allows_reentry: true,
  })
  const [, c1, c2] = await ws.all('/api/contacts')
  await later(19 * 3600_000 - 60_000)
  expect(await rule.count()).toBe(0)
  await later(60_000)
  expect((await ws.post(`${rule.path}/unenrol`, { ids: [c2.id] })).body).toEqual({ removed: 1 })
  await later(3600_000)
  await later(5 * DAY)
  expect([await notesOf(ws, c1), await notesOf(ws, c2)]).toEqual([2, 1])
})

it('goes by a new time zone at once', async () => {
  setClock('2027-01-05T08:00:00Z')
  const ws = await newWorkspace()
  await ws.put('/api/settings', { time_zone: 'America/New_York' })
  const ana = await ws.contact('ana@x.io')
  await automation(ws, { type: 'schedule', cron: '0 9 * * *' }, [NOTE])
  await (await automation(ws, 'manual', [wait(0, { until: '09:00' }), NOTE])).enrol()
  await ws.put('/api/settings', { time_zone: 'UTC' })
  await later(3600_000)
  expect(await notesOf(ws, ana)).toBe(2)
})

it("is not set off by a list of opt-outs, or by its segment's tag being merged into a larger one", async () => {
  const ws = await newWorkspace()
  const [small, { id, tags }] = [await ws.tag('small'), await ws.contact('ana@x.io', { tags: ['large'] })]
  const segment = await ws.segment('all', has(small))
  const rules = [
    await automation(ws, { type: 'segment_entered', segment_id: segment.id }, [NOTE]),
    await automation(ws, { type: 'field_changed', field: 'is_unsubscribed' }, [NOTE]),
  ]
  await ws.post(`/api/tags/${tags[0].id}/merge`, { source_ids: [small.id] })
  await ws.patch(`/api/contacts/${id}`, { company: 'A' })
  await ws.upload('email\nana@x.io\n', {}, '/api/opt-outs/import')
  await later(2 * DAY)
  expect([await ws.who({ is_unsubscribed: true }), await rules[0].count(), await rules[1].count()]).toEqual([
    ['ana'],
    0,
    0,
  ])
})

it('lets the others go on where the merge of a tag that one names was cut off', async () => {
  const ws = await newWorkspace()
  await ws.load(2600, () => ({ tags: ['old'] }))
  const [heir, old] = [await ws.tag('heir'), { id: (await ws.tagIds()).old }]
  const [stuck, other] = [
    await automation(ws, 'contact_created', [addTag(old)]),
    await automation(ws, 'contact_created', [NOTE]),
  ]
  let chunks = 0
  const DB = watchedD1((text, call) =>
    text.includes('SET retiring_into') && ++chunks > 1 ? Promise.reject(new Error('Cut off')) : call(),
  )
  expect((await ws.with({ DB }).post(`/api/tags/${heir.id}/merge`, { source_ids: [old.id] })).status).toBe(500)
  await ws.contact('ana@x.io')
  expect(await stuck.read()).toMatchObject({ is_enabled: true, problem: expect.stringContaining('being merged') })
  await later(5 * 60_000)
  expect([(await stuck.read()).is_enabled, await other.count()]).toEqual([false, 1])
})

describe('loops', () => {
  it('is not set off by its own changes, nor by a note', async () => {
    const ws = await newWorkspace()
    await ws.field('checked', 'date')
    const ana = await ws.contact('ana@x.io')
    const rule = await automation(
      ws,
      'contact_changed',
      [{ type: 'set_field', field: 'checked', value: 'today' }, NOTE],
      { allows_reentry: true },
    )
    await ws.patch(`/api/contacts/${ana.id}`, { company: 'A' })
    await later(60_000)
    expect([rule.warnings, await rule.count(), await notesOf(ws, ana)]).toEqual([[], 1, 1])
    expect((await ws.get(`/api/contacts/${ana.id}`)).body.custom_fields.checked).toMatch(/^20\d\d-\d\d-\d\d$/)
  })

  it('warns of two rules that undo each other, and stops them at a depth of 5', async () => {
    const ws = await newWorkspace()
    const tag = await ws.tag('flip')
    const off = await automation(ws, tagAdded(tag), [removeTag(tag)], { name: 'Off', allows_reentry: true })
    const on = await automation(ws, { type: 'tag_removed', tag_id: tag.id }, [addTag(tag)], {
      name: 'On',
      allows_reentry: true,
    })
    expect([off.warnings, on.warnings]).toEqual([
      [],
      [expect.stringContaining('"On" sets off "Off", which sets off "On"')],
    ])
    const { id } = await ws.contact('ana@x.io', { tags: ['flip'] })
    const [last, ...passes] = await ws.all(`/api/contacts/${id}/enrolments`)
    expect(last).toMatchObject({
      status: 'exited',
      exit_reason: 'loop',
      explanation: expect.stringContaining('5 automations in a row'),
    })
    expect(passes.map(({ status }) => status)).toEqual(Array(5).fill('completed'))
  })
})

describe('an import', () => {
  const file = `email,company\n${Array.from({ length: 50 }, (_, n) => `c${n}@example.com,${n % 5 ? 'A' : 'B'}\n`).join('')}`

  it('fires only when asked, and for as many as its dry run has said', async () => {
    const ws = (await newWorkspace()).with({ JOBS: INLINE_JOBS })
    await ws.load(30, (n) => ({ tags: n < 20 ? ['vip'] : [] }))
    const vip = { id: (await ws.tagIds()).vip }
    const segment = await ws.segment('all', has(vip), is('company', 'B'))
    const rules = [
      await automation(ws, tagAdded(vip), [NOTE]),
      await automation(ws, 'contact_created', [send('Welcome', { category: 'events' })], {
        filter: all(is('company', 'A'), is('consent.events', 'subscribed')),
      }),
      await automation(ws, { type: 'segment_entered', segment_id: segment.id }, [NOTE]),
      await automation(ws, { type: 'field_changed', field: 'company' }, [NOTE]),
    ]
    const counts = () => later(60_000).then(() => Promise.all(rules.map((rule) => rule.count())))
    const choices = { tags: ['vip'], subscribe_to: ['events'] }
    await ws.import(file.replaceAll('@example', '@quiet'), choices)
    await later(2 * DAY)
    expect(await counts()).toEqual([0, 0, 0, 0])

    const { id } = (await ws.upload(file)).body
    const { dry_run } = (await ws.post(`/api/imports/${id}/dry-run`, choices)).body
    expect(dry_run.automations.map(({ total }) => total)).toEqual([30, 16, 10, 30])
    await ws.post(`/api/imports/${id}/confirm`, { ...choices, run_automations: true })
    expect([await counts(), (await mailOf(ws)).length]).toEqual([[30, 16, 10, 30], 16])
  })
})

it('is not set off by merging contacts or tags, deleting a tag or renaming an option', async () => {
  const ws = await newWorkspace()
  const field = await ws.field('plot', 'select', { options: ['North', 'South'] })
  const [ana, twin] = [
    await ws.contact('ana@x.io'),
    await ws.contact('twin@x.io', { tags: ['vip'], stage: 'Active', custom_fields: { plot: 'North' } }),
  ]
  await ws.contact('bo@x.io', { tags: ['old'] })
  const { vip, old } = await ws.tagIds()
  const segment = await ws.segment('all', has({ id: vip }))
  const triggers = [
    tagAdded({ id: old }),
    { type: 'tag_removed', tag_id: vip },
    'contact_changed',
    { type: 'segment_entered', segment_id: segment.id },
    { type: 'segment_left', segment_id: segment.id },
  ]
  const rules = []
  for (const trigger of triggers)
    rules.push(await automation(ws, trigger, [{ type: 'set_field', field: 'plot', value: 'North' }]))
  await ws.post(`/api/contacts/${ana.id}/merge`, { source_ids: [twin.id] })
  await ws.post(`/api/tags/${vip}/merge`, { source_ids: [old] })
  await ws.patch(`/api/fields/${field.id}`, { options: [{ name: 'Up', renamed_from: 'North' }, 'South'] })
  await later(2 * DAY)
  expect(await Promise.all(rules.map((rule) => rule.count()))).toEqual([0, 0, 0, 0, 0])

  const { id } = await ws.contact('cy@x.io', { tags: ['vip'] })
  expect([await rules[0].count(), (await ws.get(`/api/contacts/${id}`)).body.custom_fields]).toEqual([
    1,
    { plot: 'Up' },
  ])
})
