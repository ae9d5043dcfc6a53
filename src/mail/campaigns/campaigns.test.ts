import { describe, expect, it, vi } from 'vitest'
import { LOST_JOBS, NO_FAULTS, newWorkspace, operator, runCron } from '../../../test/harness/client'
import { campaignWhen, draft, goLive, lastMessageTo, sendCampaign, statuses } from '../../../test/harness/mail'
import { newMember } from '../../../test/harness/people'

const NO_ONE = { no_email: 0, complained: 0, bounced: 0, unsubscribed: 0, opted_out: 0, not_subscribed: 0 }
const consent = (ws, { id }, change) => ws.patch(`/api/contacts/${id}/consent`, change)

it('writes to a segment, and leaves out whoever has unsubscribed since', async () => {
  const ws = await newWorkspace()
  await ws.load(4, (n) => ({ first_name: `Name ${n}`, company: n < 3 ? 'Acme' : 'Other' }))
  const segment = await ws.segment('all', { field: 'company', operator: 'eq', value: 'Acme' })
  await ws.post('/api/contacts/bulk-consent', { all: true, category: 'newsletter', status: 'subscribed' })
  const template = await ws.create('/api/templates', { name: 'Monthly', subject: 'For {{first_name}}', body: 'Hi' })
  const fields = {
    template_id: template.id,
    subject: undefined,
    body: undefined,
    category: 'newsletter',
    audience: [{ segment_id: segment.id }],
  }
  const first = await sendCampaign(ws, fields)
  expect(first).toMatchObject({ status: 'sent', mode: 'sandbox', stats: { recipients: 3, sent: 3, pending: 0 } })

  const message = await lastMessageTo(ws, 'c1@example.com')
  expect(message).toMatchObject({
    subject: 'For Name 1',
    text: expect.stringMatching(/^Hi\n\n--\n\nUnsubscribe \(http/),
  })
  expect((await ws.post('/api/sandbox/simulate', { event: 'delivered', campaign_id: first.id })).body).toEqual({
    simulated: 3,
  })
  await ws.post(`/api/sandbox/messages/${message.id}/simulate`, { event: 'unsubscribed' })
  expect((await ws.get(`/api/campaigns/${first.id}`)).body.stats).toMatchObject({
    sent: 3,
    delivered: 3,
    unsubscribed: 1,
  })

  const second = await sendCampaign(ws, fields)
  expect([await statuses(ws, second), second.left_out]).toEqual([
    { c0: 'sent', c2: 'sent' },
    { ...NO_ONE, unsubscribed: 1 },
  ])
  const { contact_id } = (await ws.get(`/api/messages/${message.id}`)).body
  expect(await ws.all(`/api/contacts/${contact_id}/interactions`)).toMatchObject([
    {
      type: 'email_sent',
      summary: 'News',
      details: { campaign_id: first.id, message_id: message.id, mode: 'sandbox' },
    },
  ])
  expect([(await ws.get('/api/sandbox/status')).body, await ws.faults()]).toEqual([
    { is_on: true, messages: 5 },
    NO_FAULTS,
  ])
})

it('tells in its preview who is left out and why, and sends to exactly the others', async () => {
  const ws = await newWorkspace()
  await ws.load(6, (n) => ({ first_name: `Name ${n}` }))
  const contacts = await ws.all('/api/contacts')
  await ws.post('/api/contacts/bulk-consent', {
    ids: contacts.slice(1).map(({ id }) => id),
    category: 'events',
    status: 'subscribed',
  })
  const refusals = [
    { has_bounced: true },
    { has_complained: true },
    { is_unsubscribed: true },
    { categories: { events: 'unsubscribed' } },
  ]
  for (const [i, refusal] of refusals.entries()) await consent(ws, contacts[i + 1], refusal)

  const { id } = await draft(ws, { category: 'events' })
  const left_out = { no_email: 0, complained: 1, bounced: 1, unsubscribed: 1, opted_out: 1, not_subscribed: 1 }
  expect((await ws.get(`/api/campaigns/${id}/preview`)).body).toMatchObject({
    total: 6,
    recipients: 1,
    left_out,
    contact_id: contacts[5].id,
    sample: { text: expect.stringMatching(/^Hi Name 5[\s\S]*\/sample\)/) },
  })
  const people = async (query) => (await ws.get(`/api/campaigns/${id}/preview`, query)).body.people
  const first = await people({ list: 'left_out', limit: 3 })
  const pages = [
    first,
    await people({ list: 'left_out', limit: 3, cursor: first.nextCursor }),
    await people({ list: 'opted_out' }),
    await people({ list: 'recipients' }),
  ]
  expect(
    pages.map(({ data, total }) => [total, ...data.map((each) => `${each.first_name}: ${each.left_out}`)]),
  ).toEqual([
    [5, 'Name 0: not_subscribed', 'Name 1: bounced', 'Name 2: complained'],
    [5, 'Name 3: unsubscribed', 'Name 4: opted_out'],
    [1, 'Name 4: opted_out'],
    [1, 'Name 5: null'],
  ])
  expect([(await sendCampaign(ws, { id })).left_out, await statuses(ws, { id })]).toEqual([left_out, { c5: 'sent' }])
  expect(Object.keys(await statuses(ws, await sendCampaign(ws)))).toEqual(['c0', 'c4', 'c5'])
})

it('writes once to each person of overlapping filters, over several chunks', async () => {
  const ws = await newWorkspace()
  await ws.load(9000, (n) => ({ tags: [...(n % 2 ? [] : ['even']), ...(n % 3 ? [] : ['third'])] }))
  const { even, third } = await ws.tagIds()
  const audience = [{ tag_ids: [third] }, { tag_ids: [even] }, { search: 'c8999@' }, { all_tag_ids: [even, third] }]
  const { id } = await draft(ws, { audience })
  expect((await ws.get(`/api/campaigns/${id}/preview`)).body.recipients).toBe(6001)
  expect((await sendCampaign(ws, { id })).stats).toMatchObject({ recipients: 6001, sent: 6001, skipped: 0 })
  expect(new Set((await ws.all('/api/sandbox/messages')).map(({ to }) => to)).size).toBe(6001)
  expect((await ws.post('/api/sandbox/simulate', { event: 'clicked', all: true })).body.simulated).toBe(6001)
  expect((await ws.get(`/api/campaigns/${id}`)).body.stats).toMatchObject({
    delivered: 6001,
    opened: 6001,
    clicked: 6001,
  })
  expect([(await ws.delete('/api/sandbox/messages')).status, (await ws.delete(`/api/campaigns/${id}`)).status]).toEqual(
    [204, 204],
  )
  expect([await ws.all('/api/sandbox/messages'), await ws.all('/api/campaigns')]).toEqual([[], []])
})

it('never widens: an empty filter, a deleted tag, field or category is an error', async () => {
  const ws = await newWorkspace()
  await ws.contact('ana@x.io')
  const [tag, field] = [await ws.tag('gone'), await ws.field('gone', 'text')]
  const drafts = [
    await draft(ws, { audience: [{ not_tag_ids: [tag.id] }] }),
    await draft(ws, { body: '{{gone}}' }),
    await draft(ws, { category: 'events' }),
  ]
  for (const path of [`tags/${tag.id}`, `fields/${field.id}`, 'categories/events']) await ws.delete(`/api/${path}`)
  const answers = await Promise.all([
    ...drafts.map(({ id }) => ws.post(`/api/campaigns/${id}/send`)),
    ws.post('/api/campaigns', { name: 'All', subject: 'a', body: 'a', audience: [{ search: ' ' }] }),
  ])
  expect([answers.map(({ status }) => status), await ws.all('/api/sandbox/messages')]).toEqual([
    [404, 400, 400, 400],
    [],
  ])
})

it('keeps a draft without an audience, which is no one and cannot be sent or scheduled', async () => {
  const ws = await newWorkspace()
  await ws.contact('ana@x.io')
  const [unset, emptied] = [await draft(ws, { audience: undefined }), await draft(ws)]
  await ws.patch(`/api/campaigns/${emptied.id}`, { audience: [] })
  const refusals = [
    await ws.post(`/api/campaigns/${unset.id}/send`),
    await ws.post(`/api/campaigns/${emptied.id}/send`, { send_at: new Date(Date.now() + 3600_000).toISOString() }),
  ]
  expect(refusals).toMatchObject(Array(2).fill({ status: 409, body: { reason: 'no_audience' } }))
  expect(await ws.all('/api/campaigns')).toMatchObject(Array(2).fill({ status: 'draft', audience: [] }))
  expect((await ws.get(`/api/campaigns/${unset.id}/preview`, { list: 'recipients' })).body).toMatchObject({
    total: 0,
    sample: { text: expect.stringContaining('Hi there') },
    people: { data: [] },
  })
})

it("answers the console's editor for the workspace's people alone, and names what has been deleted", async () => {
  const ws = await newWorkspace()
  const [tag, { id: contactId }] = [await ws.tag('gone'), await ws.contact('ana@x.io', { first_name: 'Ana' })]
  const { id } = await draft(ws, { audience: [{ not_tag_ids: [tag.id] }] })
  await ws.delete(`/api/tags/${tag.id}`)
  const [member, stranger] = [await newMember(ws, 'member'), await newMember(await newWorkspace(), 'admin')]
  const body = '{{first_name}} ![a](https://x.io/a.png) ![b](/w/x/contacts/export)'
  const fields = {
    'body:text': body,
    'contact_id:text': contactId,
    'who:text': 'some',
    'group0.not_tag_ids:list': tag.id,
  }
  const ask = (user, path) => user.submit(`/w/${ws.id}/mail/${path}`, fields)
  expect([
    await ask(member, 'preview'),
    await ask(member, 'audience'),
    await ask(stranger, 'preview'),
    await ask(stranger, 'audience'),
  ]).toMatchObject([
    { body: { html: expect.stringContaining('<p>Ana <img alt="a"> <img alt="b"></p>') } },
    { body: { problem: expect.stringContaining('has been deleted') } },
    { status: 404 },
    { status: 404 },
  ])
  expect((await member.get(`/w/${ws.id}/campaigns/${id}`)).body).toContain('A deleted tag')
  expect((await member.get(`/w/${ws.id}/mail/frame`)).headers.get('Content-Security-Policy')).toMatch(
    /^default-src 'none'; (?!.*script)/,
  )
})

it('fails a message alone that its values make too long', async () => {
  const ws = await newWorkspace()
  await ws.load(3, (n) => ({ notes: n === 1 ? 'n'.repeat(10_000) : '' }))
  expect(await statuses(ws, await sendCampaign(ws, { body: '{{notes}} '.repeat(20) }))).toEqual({
    c0: 'sent',
    c1: 'failed',
    c2: 'sent',
  })
})

it('is sent once, and cannot change afterwards', async () => {
  const ws = await newWorkspace()
  await ws.load(3)
  const { id } = await draft(ws)
  const answers = await Promise.all([1, 2, 3].map(() => ws.post(`/api/campaigns/${id}/send`)))
  const sent = await campaignWhen(ws, id)
  expect([answers.map(({ status }) => status).sort(), (await ws.all('/api/sandbox/messages')).length]).toEqual([
    [202, 409, 409],
    3,
  ])
  const [changed, same] = [
    await ws.patch(`/api/campaigns/${id}`, { body: 'New' }),
    await ws.put(`/api/campaigns/${id}`, sent),
  ]
  expect([changed.status, same.status, (await ws.post(`/api/campaigns/${id}/cancel`)).status]).toEqual([409, 200, 409])
})

it('sends a test with a link that stands for no one, and not to someone who has opted out', async () => {
  const ws = await newWorkspace()
  await ws.load(2, (n) => ({ first_name: `Name ${n}`, is_unsubscribed: n === 0 }))
  const { id } = await draft(ws)
  expect((await ws.post(`/api/campaigns/${id}/test`, { to: ['me@x.io', 'c0@example.com'] })).status).toBe(409)
  expect((await ws.post(`/api/campaigns/${id}/test`, { to: 'me@x.io' })).body.messages).toMatchObject([
    { status: 'sent' },
  ])
  expect(await lastMessageTo(ws, 'me@x.io')).toMatchObject({
    kind: 'test',
    subject: '[Test] Hello',
    text: expect.stringMatching(/^Hi Name 1[\s\S]*\/sample\)/),
  })
  expect([(await ws.all('/api/sandbox/messages')).length, (await ws.get(`/api/campaigns/${id}`)).body.status]).toEqual([
    1,
    'draft',
  ])
})

it('sends no test to someone who has left its category, with or without a contact', async () => {
  const ws = await newWorkspace()
  const [left, gone] = [await ws.contact('left@x.io'), await ws.contact('gone@x.io')]
  for (const contact of [left, gone]) await consent(ws, contact, { categories: { newsletter: 'unsubscribed' } })
  await ws.delete(`/api/contacts/${gone.id}`)
  const test = async (category, to) =>
    (await ws.post(`/api/campaigns/${(await draft(ws, { category })).id}/test`, { to })).status
  expect([await test('newsletter', ['me@x.io', 'left@x.io']), await test('newsletter', 'gone@x.io')]).toEqual([
    409, 409,
  ])
  expect(await ws.all('/api/sandbox/messages')).toEqual([])
  expect([await test('events', 'left@x.io'), await test('newsletter', 'me@x.io')]).toEqual([200, 200])
})

describe('on a schedule', () => {
  const HOUR = 3600_000
  async function scheduled(wait) {
    const ws = await newWorkspace()
    await ws.contact('ana@x.io')
    const { id } = await draft(ws)
    const send_at = new Date(Date.now() + wait).toISOString()
    expect((await ws.post(`/api/campaigns/${id}/send`, { send_at })).body).toMatchObject({
      status: 'scheduled',
      send_at,
    })
    return { ws, id, send_at }
  }

  async function later(work) {
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + HOUR, shouldAdvanceTime: true })
    try {
      await runCron()
      return await work()
    } finally {
      vi.useRealTimers()
    }
  }

  it('starts on time where that is soon', async () => {
    const { ws, id, send_at } = await scheduled(1000)
    const { status, started_at } = await campaignWhen(ws, id)
    expect([status, started_at >= send_at]).toEqual(['sent', true])
  })

  it('is started by the cron trigger, for the audience of that time, unless it was cancelled', async () => {
    const [{ ws, id }, cancelled] = [await scheduled(HOUR), await scheduled(HOUR)]
    await runCron({}, '@reboot')
    await ws.contact('bo@x.io')
    expect((await ws.delete(`/api/campaigns/${id}`)).status).toBe(409)
    await cancelled.ws.post(`/api/campaigns/${cancelled.id}/cancel`)
    await later(() => campaignWhen(ws, id))
    expect([await statuses(ws, { id }), await cancelled.ws.all('/api/sandbox/messages')]).toEqual([
      { ana: 'sent', bo: 'sent' },
      [],
    ])
  })

  it('does not go out for real where it was scheduled in the sandbox', async () => {
    const { ws, id } = await scheduled(HOUR)
    const account = await goLive(ws, 'resend')
    expect(await later(() => campaignWhen(ws, id))).toMatchObject({
      status: 'failed',
      failure: expect.stringContaining('sandbox to live'),
    })
    expect((await account()).calls).toBe(0)
  })

  it('is not sent by a copy that is restored from a backup', async () => {
    const ws = await newWorkspace()
    const { id } = await draft(ws)
    await ws.with({ JOBS: LOST_JOBS }).post(`/api/campaigns/${id}/send`)
    const workspace_id = crypto.randomUUID()
    await operator.upload((await ws.get('/api/backup')).body, { workspace_id }, '/api/workspaces/restore')
    expect(
      (await operator.withHeaders({ 'X-Workspace-Id': workspace_id }).get(`/api/campaigns/${id}`)).body.status,
    ).toBe('cancelled')
  })
})
