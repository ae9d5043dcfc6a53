import { env } from 'cloudflare:workers'
import { describe, expect, it } from 'vitest'
import { bindingsWith, INLINE_JOBS, newWorkspace } from '../../../../test/harness/client'
import { draft, sendCampaign, statuses } from '../../../../test/harness/mail'
import { newMember } from '../../../../test/harness/people'
import { app } from '../../../app'
import { createClient, unwrap } from '../../../client'

const is = (field, operator, value) => ({ field, operator, value })
const all = (...conditions) => ({ match: 'all', conditions })
const any = (...conditions) => ({ match: 'any', conditions })

const rules = all(is('score', 'gte', 5), any(is('stage', 'eq', 'Active'), is('company', 'eq', 'A&B, "Ltd"')))
const query = { rules: JSON.stringify(rules) }

/** `rules` select ana and bo. */
async function workspace() {
  const ws = await newWorkspace()
  const score = await ws.field('score', 'number')
  await ws.contact('ana@x.io', { custom_fields: { score: 9 }, stage: 'Active', tags: ['vip'] })
  await ws.contact('bo@x.io', { custom_fields: { score: 5 }, company: 'A&B, "Ltd"' })
  await ws.contact('cy@x.io', { custom_fields: { score: 1 }, stage: 'Active', tags: ['vip'] })
  return Object.assign(ws, { score, vip: (await ws.tagIds()).vip })
}

/** Holds a job back until `run` is called. */
function heldJobs() {
  const held = []
  return { JOBS: { create: async (job) => held.push(job) }, run: () => INLINE_JOBS.create(held[0]) }
}

const PASS_THE_NAME = {
  stages: ['Joined', { name: 'Busy', renamed_from: 'Active' }, { name: 'Active', renamed_from: 'Onboarding' }],
}

it('selects in lists of every order, in counts and with the other parts', async () => {
  const ws = await workspace()
  const segment = await ws.segment('all', is('score', 'lt', 9))
  expect([
    await ws.who(query),
    await ws.who({ ...query, sort: '-email', limit: 1 }),
    await ws.who({ ...query, sort: 'score' }),
    await ws.who({ ...query, tag_ids: ws.vip }),
    await ws.who({ ...query, segment_id: segment.id }),
    await ws.count(query),
  ]).toEqual([['ana', 'bo'], ['bo', 'ana'], ['bo', 'ana'], ['ana'], ['bo'], 2])
})

it('selects in streamed exports and export jobs', async () => {
  const ws = await workspace()
  const { body } = await ws.post('/api/exports', { filter: { rules } })
  expect((await ws.ended(`/api/exports/${body.id}`)).filter).toEqual({ rules })
  for (const file of [await ws.get('/api/contacts/export', query), await ws.get(`/api/exports/${body.id}/download`)])
    expect(file.body.match(/\w+@x.io/g)).toEqual(['ana@x.io', 'bo@x.io'])
})

it('selects in every bulk call, which then needs no "all"', async () => {
  const ws = await workspace()
  const bulk = async (route, more) =>
    (await ws.post(`/api/contacts/bulk-${route}`, { filter: { rules }, ...more })).body
  expect([
    await bulk('tag', { add: [ws.vip] }),
    await bulk('consent', { category: 'events', status: 'subscribed' }),
    await bulk('stage', { stage: 'Active' }),
    await bulk('delete'),
    await ws.who(),
  ]).toMatchObject([{ matched: 2, added: 1 }, { changed: 2 }, { matched: 2, changed: 1 }, { deleted: 2 }, ['cy']])
})

it.each([[{}], [null], [all()], [all(any())], [query.rules]])(
  'never takes the rules %j for everyone',
  async (empty) => {
    const ws = await workspace()
    const deleted = await ws.post('/api/contacts/bulk-delete', { filter: { rules: empty } })
    const campaign = await ws.post('/api/campaigns', {
      name: 'A',
      subject: 'A',
      body: 'A',
      audience: [{ rules: empty }],
    })
    expect([deleted.status, campaign.status, await ws.count()]).toEqual([400, 400, 3])
  },
)

it('selects through the typed client', async () => {
  const ws = await workspace()
  const fetch = (url, init) => app.request(url, init, bindingsWith())
  const { api } = createClient({ url: 'http://localhost', key: ws.token, fetch })
  expect(await unwrap(api.contacts.count.$get({ query }))).toEqual({ total: 2 })
  expect(await unwrap(api.contacts['bulk-delete'].$post({ json: { filter: { rules } } }))).toEqual({ deleted: 2 })
})

it.each(['', '{"match":', '[]', 'null', '7'])('refuses the text %j', async (text) => {
  const { status, body } = await (await newWorkspace()).get('/api/contacts', { rules: text })
  expect([status, body.details]).toEqual([400, [{ path: 'rules', message: expect.stringContaining('as JSON text') }]])
})

it('names the place of a fault, which in a segment is under "filter"', async () => {
  const ws = await newWorkspace()
  const [unknown, malformed] = [all(is('nope', 'eq', 1)), all(is('email', 'like', 1))]
  const answers = [
    await ws.get('/api/contacts', { rules: JSON.stringify(unknown) }),
    await ws.get('/api/contacts/count', { rules: JSON.stringify(malformed) }),
    await ws.get(`/api/contacts?${new URLSearchParams(query)}&${new URLSearchParams(query)}`),
    await ws.post('/api/contacts/bulk-delete', { filter: { rules: unknown } }),
    await ws.post('/api/segments', { name: 'A', filter: unknown }),
    await ws.post('/api/segments/preview', { filter: unknown }),
  ]
  expect(answers.map(({ body }) => body.details[0].path)).toEqual([
    'rules.conditions.0.field',
    'rules.conditions.0.operator',
    'rules',
    'rules.conditions.0.field',
    'filter.conditions.0.field',
    'filter.conditions.0.field',
  ])
})

it.each([
  ['anniversaries', (n) => is('born', 'anniversary_in_next_days', 364 - n), 1],
  ['numbers', (n) => is('score', 'gt', -n), 3],
  ['texts', (n) => is('city', 'not_contains', `äöü${n}`), 3],
])('fits the most %s beside a segment of as many', async (_, condition, total) => {
  const ws = await workspace()
  await Promise.all([ws.field('born', 'date'), ws.field('city', 'text')])
  await ws.post('/api/contacts/bulk', { contacts: [{ email: 'ana@x.io', custom_fields: { born: new Date() } }] })
  const fifty = (from) => Array.from({ length: 50 }, (_, n) => condition(from + n))
  const filter = { segment_id: (await ws.segment('all', ...fifty(0))).id, rules: all(...fifty(50)) }
  for (const sort of ['created_at', 'email', 'score'])
    expect(await ws.who({ ...filter, rules: JSON.stringify(filter.rules), sort })).toHaveLength(total)
  expect((await ws.post('/api/contacts/bulk-delete', { filter })).body).toEqual({ deleted: total })
})

it('fails an export job in whose rules a name passes to another stage', async () => {
  const [ws, { JOBS, run }] = [await workspace(), heldJobs()]
  const { body } = await ws.with({ JOBS }).post('/api/exports', { filter: { rules } })
  expect((await ws.put('/api/stages', PASS_THE_NAME)).status).toBe(200)
  await run()
  expect(await ws.ended(`/api/exports/${body.id}`)).toMatchObject({
    status: 'failed',
    failure: expect.stringContaining('another stage'),
  })
})

it('erases an address from the rules of an audience, and the export that names it', async () => {
  const ws = await workspace()
  const named = (email) => ({ rules: all(is('email', 'in', [email, 'bo@x.io'])) })
  const campaign = await draft(ws, { audience: [named('Ana@X.io')] })
  const { body } = await ws.post('/api/exports', { filter: { ...named('ana@x.io'), untagged: true } })
  await ws.ended(`/api/exports/${body.id}`)
  await ws.post(`/api/contacts/${(await ws.all('/api/contacts'))[0].id}/erase`)
  expect((await ws.get(`/api/campaigns/${campaign.id}`)).body.audience).toEqual([named('erased@tagbook.invalid')])
  expect(await ws.all('/api/exports')).toEqual([])
  expect(await statuses(ws, await sendCampaign(ws, campaign))).toEqual({ bo: 'sent' })
})

describe('in an audience', () => {
  const send_at = new Date(Date.now() + 24 * 3600_000).toISOString()

  it.each([
    ['deleting a tag', (ws) => ws.delete(`/api/tags/${ws.vip}`)],
    ['deleting a field', (ws) => ws.delete(`/api/fields/${ws.score.id}`)],
    ['deleting a stage', (ws) => ws.put('/api/stages', { stages: ['Joined', 'Active', 'Dormant'] })],
    [
      "passing a stage's name on",
      (ws) => ws.put('/api/stages', { stages: [...PASS_THE_NAME.stages, 'Churned', 'Dormant'] }),
    ],
    [
      'passing on the name in `stage`',
      (ws) =>
        ws.put('/api/stages', {
          stages: [
            'Joined',
            'Active',
            'Churned',
            { name: 'Idle', renamed_from: 'Dormant' },
            { name: 'Dormant', renamed_from: 'Onboarding' },
          ],
        }),
    ],
  ])('stand in the way of %s while the campaign is scheduled', async (_, change) => {
    const ws = await workspace()
    const audience = [
      { rules },
      { rules: any(is('tag', 'has', ws.vip), is('stage', 'eq', 'Churned')) },
      { stage: 'Dormant' },
    ]
    const { id } = await draft(ws, { audience })
    await ws.post(`/api/campaigns/${id}/send`, { send_at })
    expect((await change(ws)).body).toMatchObject({ code: 'CONFLICT', details: { existing_id: id } })
    await ws.post(`/api/campaigns/${id}/unschedule`)
    expect((await change(ws)).status).toBeLessThan(300)
  })

  it('follow a renamed stage', async () => {
    const [ws, { JOBS, run }] = [await workspace(), heldJobs()]
    const campaign = await draft(ws, { audience: [{ rules }] })
    await ws.with({ JOBS }).post(`/api/campaigns/${campaign.id}/send`)
    expect((await ws.put('/api/stages', { stages: PASS_THE_NAME.stages.slice(0, 2) })).status).toBe(200)
    await run()
    expect(await statuses(ws, campaign)).toEqual({ ana: 'sent', bo: 'sent' })
  })

  it('fail the campaign where a change of type has slipped past the objection', async () => {
    const [ws, { JOBS, run }] = [await workspace(), heldJobs()]
    const { id } = await draft(ws, { audience: [{ rules: all(is('score', 'is_not_set')) }] })
    await ws.with({ JOBS }).post(`/api/campaigns/${id}/send`)
    await env.DB.prepare(
      `UPDATE documents SET content = replace(content, '"number"', '"date"') WHERE instr(content, ?)`,
    )
      .bind(ws.score.id)
      .run()
    await run()
    expect((await ws.get(`/api/campaigns/${id}`)).body).toMatchObject({
      status: 'failed',
      failure: expect.stringContaining('another type'),
      stats: { recipients: 0 },
    })
  })

  it('are limited in size, all filters together', async () => {
    const large = { rules: all(is('company', 'in', Array(100).fill('x'.repeat(200)))) }
    const { body } = await (await newWorkspace()).post('/api/campaigns', {
      name: 'A',
      subject: 'A',
      body: 'A',
      audience: [large, large],
    })
    expect(body.details).toEqual([{ path: 'audience', message: expect.stringContaining('in all') }])
  })

  it("outlast a save in the console's editor", async () => {
    const ws = await workspace()
    const [{ id }, user] = [await draft(ws, { audience: [{ rules }] }), await newMember(ws, 'member')]
    const path = `/w/${ws.id}/campaigns/${id}`
    const [, ticked] = /name="group0.kept:jsons" value="([^"]+)" checked/.exec((await user.get(path)).body)
    const value = ticked.replaceAll('&quot;', '"').replaceAll('&amp;', '&')
    await user.submit(path, {
      action: 'save',
      id: '',
      'name:text': 'New',
      'subject:text': 'A',
      'body:text': 'A',
      'who:text': 'some',
      'group0.kept:jsons': value,
    })
    expect((await ws.get(`/api/campaigns/${id}`)).body).toMatchObject({ name: 'New', audience: [{ rules }] })
  })
})
