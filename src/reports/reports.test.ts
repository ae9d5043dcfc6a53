import { env } from 'cloudflare:workers'
import { expect, it, vi } from 'vitest'
import { INLINE_JOBS, newWorkspace, operator, TWO_DATABASES } from '../../test/harness/client'
import { setClock } from '../../test/harness/clock'
import { draft, sendCampaign } from '../../test/harness/mail'
import { newAddress, newMember, signIn } from '../../test/harness/people'
import { numberOf } from '../../test/harness/stored'
import { REPORT_ROWS_PER_READ } from './limits'

const tagged = async (ws, name) =>
  (await ws.segment('all', { field: 'tag', operator: 'has', value: (await ws.tagIds())[name] })).id

async function simulate(ws, event, ...names) {
  const sent = await ws.all('/api/sandbox/messages')
  const ids = sent.filter(({ to }) => names.includes(to.split('@')[0])).map(({ id }) => id)
  expect((await ws.post('/api/sandbox/simulate', { event, ids })).status).toBe(200)
}

it.each([
  [{ from: '2026-02-30' }, 'from'],
  [{ from: '2020-01-01' }, 'from'],
  [{ from: '2026-02-02', to: '2026-02-01' }, 'from'],
  [{ to: '0001-01-01' }, 'to'],
  [{ churn_stage: 'Lost' }, 'churn_stage'],
])('refuses %o', async (query, path) => {
  const { status, body } = await (await newWorkspace()).get('/api/reports/funnel', query)
  expect([status, body.details[0].path]).toEqual([400, path])
})

it("counts interactions by the zone's days, by type and by member, without what Tagbook records itself", async () => {
  const ws = await newWorkspace()
  await ws.put('/api/settings', { time_zone: 'Europe/Berlin' })
  const [member, { id }] = [await newMember(ws, 'member'), await ws.contact('ana@x.io')]
  // The clocks go forward on the 29th.
  for (const [who, type, time] of [
    [ws, 'note', '27T22:59:59.999'],
    [member, 'call', '27T23:00:00.000'],
    [member, 'note', '29T21:59:59.999'],
    [member, 'call', '29T22:00:00.000'],
    [ws, 'call', '30T21:59:59.999'],
    [ws, 'note', '30T22:00:00.000'],
  ])
    await who.create('/api/interactions', { contact_id: id, type, occurred_at: `2026-03-${time}Z` })
  setClock('2026-03-30T12:00:00Z')
  await ws.post(`/api/contacts/${id}/stage`, { stage: 'Active' })

  const period = { from: '2026-03-28', to: '2026-03-30' }
  const { body } = await ws.get('/api/reports/interactions', period)
  const [calls, notes] = [(count) => ({ type: 'call', count }), (count) => ({ type: 'note', count })]
  expect([body.total, body.per_day.map(({ count }) => count), body.by_type]).toEqual([
    4,
    [1, 1, 2],
    [calls(3), notes(1)],
  ])
  expect(body.by_member.map(({ actor, by_type }) => [actor.name, by_type])).toEqual([
    [member.email, [calls(2), notes(1)]],
    ['First key', [calls(1)]],
  ])
  const csv = await ws.get('/api/reports/interactions', { ...period, include_automatic: true, format: 'csv' })
  expect(csv.body).toContain('by_member,,First key,key,stage_change,1\r\n')
})

it("gives campaigns' rates for everyone and in each segment, page by page", async () => {
  const ws = (await newWorkspace()).with({ JOBS: INLINE_JOBS })
  await ws.load(5, (n) => ({ tags: [n < 2 ? 'north' : 'south'] }))
  const [north, south] = [await tagged(ws, 'north'), await tagged(ws, 'south')]
  const campaign = await sendCampaign(ws, { name: '@News' })
  await simulate(ws, 'opened', 'c0', 'c2')
  await simulate(ws, 'clicked', 'c1')
  await simulate(ws, 'bounced', 'c3')
  await draft(ws)
  await sendCampaign(ws, { name: 'Second' })
  await ws.post('/api/contacts/bulk-delete', { filter: { email: 'c4@example.com' } })

  const query = { segment_ids: `${north},${south}`, limit: 1 }
  const [second, first, ...more] = await ws.all('/api/reports/campaigns', query)
  expect([second.name, second.counts.sent, more]).toEqual(['Second', 4, []])
  expect((await ws.get(`/api/campaigns/${campaign.id}`)).body.stats).toMatchObject(first.counts)
  expect(
    [first, ...first.by_segment].map(({ counts, rates }) => [counts.sent, rates.opened, rates.clicked, rates.bounced]),
  ).toEqual([
    [5, 0.6, 0.2, 0.2],
    [2, 1, 0.5, 0],
    [2, 0.5, 0, 0.5],
  ])
  const { body } = await ws.get('/api/reports/campaigns', {
    campaign_id: campaign.id,
    segment_ids: north,
    format: 'csv',
  })
  expect(body).toContain(`,'@News,${first.started_at},sandbox,Segment,2,2,2,1,0,0,0,1,1,0.5,0,0,0\r\n`)
})

it("gives a sequence's rates for each step and segment, and keeps those of a removed step", async () => {
  const ws = (await newWorkspace()).with({ JOBS: INLINE_JOBS })
  await ws.load(4, (n) => ({ tags: n < 2 ? ['north'] : [] }))
  const [north, template] = [
    await tagged(ws, 'north'),
    await ws.create('/api/templates', { name: 'T', subject: 'Second', body: 'Hi' }),
  ]
  const automation = (name, ...steps) =>
    ws.create('/api/automations', { name, is_enabled: true, trigger: { type: 'manual' }, steps })
  const { id, steps } = await automation(
    'Welcome',
    { type: 'send', subject: '=First', body: 'Hi' },
    { type: 'send', template_id: template.id },
  )
  await automation('No mail', { type: 'set_stage', stage: 'Active' })
  await automation('Unused', { type: 'send', subject: 'Never', body: 'Hi' })
  const ids = (await ws.all('/api/contacts')).map((contact) => contact.id)
  expect((await ws.post(`/api/automations/${id}/enrol`, { ids })).status).toBe(202)
  await vi.waitUntil(async () => (await ws.get('/api/sandbox/messages')).body.total === 8, { timeout: 60_000 })
  const first = (await ws.all('/api/sandbox/messages')).filter(
    ({ subject, to }) => subject === '=First' && !to.startsWith('c3'),
  )
  await ws.post('/api/sandbox/simulate', { event: 'opened', ids: first.map((message) => message.id) })

  const opens = (rated) => [rated, ...rated.by_segment].map(({ counts, rates }) => `${rates.opened} of ${counts.sent}`)
  const [unused, welcome, ...more] = await ws.all('/api/reports/sequences', { segment_ids: north, limit: 1 })
  expect([opens(unused), opens(welcome), more]).toEqual([['null of 0', 'null of 0'], ['0.375 of 8', '0.5 of 4'], []])
  expect(welcome.steps.map((step) => [step.subject, ...opens(step)])).toEqual([
    ['=First', '0.75 of 4', '1 of 2'],
    ['Second', '0 of 4', '0 of 2'],
  ])
  const own = async (query) => (await ws.get('/api/reports/sequences', { automation_id: id, ...query })).body
  expect(await own({ format: 'csv' })).toContain(`${id},Welcome,${steps[0].id},'=First,,4,3,3,`)
  expect((await own({ to: '2020-01-01' })).data[0].counts.sent).toBe(0)
  expect((await ws.patch(`/api/automations/${id}`, { steps: steps.slice(1) })).status).toBe(200)
  expect((await own()).data[0].steps.map(({ is_removed, counts }) => [is_removed, counts.opened])).toEqual([
    [false, 0],
    [true, 3],
  ])
})

it('breaks contacts down by a choice or a text', async () => {
  const ws = await newWorkspace()
  await ws.field('skills', 'multi_select', { options: ['a', 'b'] })
  await ws.load(105, (n) => ({
    company: n < 103 ? `+${Math.max(n, 1)}` : null,
    custom_fields: n < 2 ? { skills: n ? ['a', 'b'] : ['b'] } : {},
  }))
  const by = async (field, format = 'json') => (await ws.get('/api/reports/breakdown', { field, format })).body
  expect(await by('skills')).toMatchObject({
    values: [
      { value: 'b', count: 2 },
      { value: 'a', count: 1 },
    ],
    without_value: 103,
  })
  expect(await by('company')).toMatchObject({ total: 105, others: 2, without_value: 2 })
  expect(await by('company', 'csv')).toContain("\r\nvalue,'+1,2\r\n")
  expect((await by('created_at')).details[0].path).toBe('field')
})

it('sets the workspaces of all databases side by side, for the operator and roles that hold everywhere', async () => {
  const [here, there] = [(await newWorkspace()).with({ JOBS: INLINE_JOBS }), await newWorkspace('DB_1')]
  await here.load(3, (n) => ({ is_unsubscribed: n === 0 }))
  await sendCampaign(here)
  await simulate(here, 'opened', 'c1')
  await there.load(2)
  const everywhere = (await signIn(newAddress(), undefined, 'viewer')).with(TWO_DATABASES)
  const rows = (await everywhere.all('/api/reports/workspaces', { limit: 4 })).slice(-2)
  expect(rows).toMatchObject([
    {
      id: here.id,
      figures: {
        contacts: 3,
        new_contacts: 3,
        unsubscribed_contacts: 1,
        campaigns: 1,
        mail: { rates: { opened: 0.5 } },
      },
    },
    { id: there.id, figures: { contacts: 2, campaigns: 0 } },
  ])
  const { body, cost } = await operator.get('/api/reports/workspaces')
  expect(body.data.at(-1)).toMatchObject({ figures: null, problem: expect.stringContaining('DB_1') })
  expect(cost.calls).toBeLessThanOrEqual(1 + 5 * body.data.length)
  expect((await operator.get('/api/reports/workspaces', { format: 'csv' })).body).toMatch(`${here.id},Test,`)
  expect((await operator.get('/api/reports/workspaces', { from: '2020-01-01' })).status).toBe(400)
  const [admin, page] = [await newMember(here, 'admin'), `/w/${here.id}/reports/workspaces`]
  const seen = async (user) => {
    const answers = await Promise.all(['/api/reports/workspaces', page, `${page}/csv`].map((path) => user.get(path)))
    return answers.map(({ status, body }) => [status, JSON.stringify(body).includes(there.id)].join())
  }
  expect(await seen(admin)).toEqual(['403,false', '200,false', '403,false'])
  expect(await seen(everywhere)).toEqual(['200,true', '200,true', '200,true'])
})

it('reads long timelines and campaigns in ranges, within a budget, and no row outside the period', async () => {
  const ws = (await newWorkspace()).with({ JOBS: INLINE_JOBS })
  await ws.load(10, (n) => ({ tags: n < 3 ? ['few'] : [] }))
  const [segment, campaign, book] = [await tagged(ws, 'few'), await sendCampaign(ws), await numberOf(ws)]
  const rows = REPORT_ROWS_PER_READ * 1.2
  const each = `WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${rows / 10})`
  const from = `FROM contacts, n WHERE book = ${book}`
  // All of one moment, as a bulk change leaves them.
  await env.DB.batch([
    env.DB.prepare(`${each} INSERT INTO interactions SELECT key, ${Date.parse('2026-06-01')}, printf('%05d', i), book, 'stage_change', NULL,
      iif(i % 2, '{"from":"Joined","to":"Active"}', '{"from":"Active","to":"Joined"}'), json_object('type', 'token', 'id', NULL, 'name', 'sub' || (i % 600)), 0 ${from}`),
    env.DB.prepare(`${each} INSERT INTO messages (contact_key, id, book, campaign_id, email, status, opened_at)
      SELECT key, i, book, '${campaign.id}', email, 'sent', nullif(i % 2, 0) ${from}`),
    env.DB.prepare(`UPDATE contacts SET created_at = 0 WHERE book = ${book}`),
  ])
  const june = { from: '2026-06-01', to: '2026-06-01' }
  const entries = await ws.get('/api/reports/interactions', { ...june, include_automatic: true })
  expect([entries.body.total, entries.body.by_member.length]).toEqual([rows, 501])
  const funnel = await ws.get('/api/reports/funnel', june)
  expect(funnel.body.moves.map(({ count }) => count)).toEqual([rows / 2, rows / 2])
  const rates = await ws.get('/api/reports/campaigns', { segment_ids: segment })
  expect(rates.body.data[0].by_segment[0].counts).toMatchObject({ sent: rows * 0.3 + 3, opened: rows * 0.15 })
  // D1 counts a row when a range's end is found, when it is read, and at each sort.
  for (const [{ cost }, times] of [
    [entries, 3.3],
    [funnel, 5.3],
    [rates, 3.3],
  ]) {
    expect(cost.calls).toBeLessThanOrEqual(15)
    expect(cost.read).toBeLessThan(rows * times)
  }
  const cheap = [
    await ws.get('/api/reports/funnel', june),
    await ws.get('/api/reports/interactions', { from: '2026-06-02', to: '2026-06-30' }),
    await ws.get('/api/reports/campaigns'),
  ]
  for (const { cost } of cheap) expect(cost.read).toBeLessThan(50)
})
