import { expect, it } from 'vitest'
import { newWorkspace } from '../../../test/harness/client'
import { sendCampaign } from '../../../test/harness/mail'
import { newMember } from '../../../test/harness/people'

it('lists what happened, newest first and by type, and keeps the last interaction', async () => {
  const ws = await newWorkspace()
  const ana = await ws.contact('ana@example.com')
  const log = (type, day, more) =>
    ws.create('/api/interactions', { contact_id: ana.id, type, occurred_at: `2026-01-0${day}T10:00:00+01:00`, ...more })
  const call = await log('call', 3, { summary: 'About the fair', details: { minutes: 20 } })
  await Promise.all([log('note', 1), log('meeting', 2), log('note', 2)])
  await ws.post(`/api/contacts/${ana.id}/stage`, { stage: 'Active' })
  const path = `/api/contacts/${ana.id}/interactions`
  const timeline = await ws.all(path, { limit: 1 })
  expect([timeline.length, timeline[0].type, timeline[1], timeline[4].occurred_at]).toEqual([
    5,
    'stage_change',
    call,
    '2026-01-01T09:00:00.000Z',
  ])
  expect((await ws.all(path, { type: 'note,call' })).map(({ type }) => type)).toEqual(['call', 'note', 'note'])
  expect((await ws.get(`/api/contacts/${ana.id}`)).body.last_interaction_at).toBe('2026-01-03T09:00:00.000Z')
  expect(JSON.stringify(await ws.all('/api/events'))).not.toContain('fair')
  expect([(await ws.delete(`/api/contacts/${ana.id}`)).status, (await ws.get(path)).status]).toEqual([204, 404])
})

it.each([
  [{ type: 'stage_change' }, 'type'],
  [{ email: undefined }, 'contact_id'],
  [{ occurred_at: '2999-01-01T00:00:00Z' }, 'occurred_at'],
  [{ details: { a: 'x'.repeat(33_000) } }, 'details'],
])('refuses %j', async (body, path) => {
  const ws = await newWorkspace()
  expect(
    (await ws.post('/api/interactions', { email: 'ana@example.com', type: 'note', ...body })).body.details[0].path,
  ).toBe(path)
})

it('cuts a page of large entries short, and loses none', async () => {
  const ws = await newWorkspace()
  const { id } = await ws.contact('ana@example.com')
  for (let i = 0; i < 70; i++)
    await ws.create('/api/interactions', { contact_id: id, type: 'note', details: { a: 'x'.repeat(32_000) } })
  const path = `/api/contacts/${id}/interactions`
  expect([(await ws.get(path, { limit: 500 })).body.data.length, (await ws.all(path)).length]).toEqual([66, 70])
})

it('corrects and deletes an interaction, and finds the last one again', async () => {
  const ws = await newWorkspace()
  const [ana, bo] = [await ws.contact('ana@example.com'), await ws.contact('bo@example.com')]
  const log = (day) =>
    ws.create('/api/interactions', {
      contact_id: ana.id,
      type: 'call',
      summary: 'Typo',
      details: { a: 1 },
      occurred_at: `2026-01-0${day}T10:00:00Z`,
    })
  const [first, second] = [await log(1), await log(5)]
  await ws.create(`/api/contacts/${ana.id}/messages`, { subject: 'Hi', body: 'There' })
  await ws.post(`/api/contacts/${ana.id}/stage`, { stage: 'Active' })
  const path = `/api/contacts/${ana.id}/interactions`
  const last = async () => (await ws.get(`/api/contacts/${ana.id}`)).body.last_interaction_at

  const corrected = { ...second, type: 'meeting', summary: null, occurred_at: '2026-01-03T10:00:00.000Z' }
  expect((await ws.patch(`${path}/${second.id}`, corrected)).body).toEqual(corrected)
  const [stage, mail, ...logged] = await ws.all(path)
  expect([logged, await last()]).toEqual([[corrected, first], corrected.occurred_at])

  expect((await ws.patch(`${path}/${stage.id}`, { summary: 'x' })).status).toBe(409)
  expect((await ws.patch(`${path}/${mail.id}`, { summary: 'x' })).status).toBe(409)
  expect((await ws.patch(`${path}/${first.id}`, { type: 'stage_change' })).status).toBe(400)
  expect((await ws.delete(`/api/contacts/${bo.id}/interactions/${first.id}`)).status).toBe(404)

  await ws.delete(`${path}/${second.id}`)
  expect(await last()).toBe(first.occurred_at)
  await ws.delete(`${path}/${first.id}`)
  expect([await last(), (await ws.delete(`${path}/${first.id}`)).status]).toEqual([null, 404])
  const deletions = (await ws.all('/api/events')).filter(({ type }) => type === 'interaction.deleted')
  expect(deletions.map(({ details }) => details)).toEqual([
    { contact_id: ana.id, type: 'call' },
    { contact_id: ana.id, type: 'meeting' },
  ])
})

it("shows a message's text in the console as far as it is kept and the role allows, and guards a stage and consent", async () => {
  const ws = await newWorkspace()
  const [{ id }, bo] = [await ws.contact('ana@x.io', { first_name: 'Ana' }), await ws.contact('bo@x.io')]
  const [member, viewer] = [await newMember(ws, 'member'), await newMember(ws, 'viewer')]
  const url = `/w/${ws.id}/contacts/${id}`
  const campaign = await sendCampaign(ws, { body: 'Dear {{first_name}}' })
  await ws.post(`/api/contacts/${id}/messages`, { subject: 'Hi', body: 'Just for you' })
  await ws.post('/api/interactions', { contact_id: id, type: 'email_sent', details: { mode: 'x', message_id: 7 } })
  const { body } = await viewer.get(url)
  expect([body.includes(`/campaigns/${campaign.id}`), /<form method="post"(?! action)/.test(body)]).toEqual([
    true,
    false,
  ])
  const [own, ofCampaign] = [...body.matchAll(/href="([^"]*\/mail\?[^"]*)"/g)].map(([, path]) => path)
  const read = async (user, path) => (await user.get(path)).body
  expect(await read(member, own)).toContain('Just for you')
  expect(await read(viewer, own)).toContain('Only members and admins')
  expect(await read(member, own.replace(id, bo.id))).toContain('no longer kept')
  expect(await read(viewer, ofCampaign)).toMatch(/Dear Ana.*as they are today/s)
  await ws.delete('/api/sandbox/messages')
  expect(await read(member, own)).toContain('no longer kept')

  await ws.patch(`/api/contacts/${id}`, { stage: 'Dormant' })
  await ws.patch(`/api/contacts/${id}/consent`, { categories: { events: 'subscribed' } })
  for (const fields of [
    { action: 'stage', 'stage:text': 'Active', 'drawn stage:text': '["Joined"]', 'reason:optional': 'Keen' },
    { action: 'consent', 'categories.events:text': 'unsubscribed', 'drawn categories.events:text': '["neutral"]' },
  ]) {
    const answer = await member.submit(url, fields)
    expect([answer.status, answer.body.includes('Someone else has changed this')]).toEqual([409, true])
  }
})
