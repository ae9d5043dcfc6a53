import { describe, expect, it } from 'vitest'
import { newWorkspace, operator, request } from '../../../test/harness/client'
import { draft, goLive, lastMessageTo, report, sendCampaign, submit, unsubscribePath } from '../../../test/harness/mail'
import { backUpAndRestore } from '../../../test/harness/restore'
import { numberOf, storedRows } from '../../../test/harness/stored'

async function mailed(category) {
  const ws = await newWorkspace()
  const { id } = await ws.contact('ana@x.io')
  await ws.patch(`/api/contacts/${id}/consent`, { categories: { newsletter: 'subscribed', events: 'subscribed' } })
  const campaign = await sendCampaign(ws, { category })
  const message = await lastMessageTo(ws, 'ana@x.io')
  return {
    ws,
    id,
    campaign,
    message,
    path: unsubscribePath(message),
    consent: async () => (await ws.get(`/api/contacts/${id}/consent`)).body,
  }
}

it('changes nothing on GET, and unsubscribes from the category by one click, repeatably', async () => {
  const { ws, campaign, message, path, consent } = await mailed('newsletter')
  expect(message.headers).toMatchObject({
    'List-Unsubscribe': `<http://localhost${path}>`,
    'List-Unsubscribe-Post': 'List-Unsubscribe=One-Click',
  })
  const before = await storedRows(ws.id, await numberOf(ws))
  const { body } = await request(`${path}?action=all`)
  expect([
    body.includes('Unsubscribe from Newsletter'),
    body.includes('<script'),
    await storedRows(ws.id, await numberOf(ws)),
  ]).toEqual([true, false, before])

  const form = new FormData()
  form.set('List-Unsubscribe', 'One-Click')
  const answers = [
    await submit(path, { 'List-Unsubscribe': 'One-Click' }),
    await request(path, { method: 'POST', body: form }),
    await request(path, { method: 'POST' }),
  ]
  expect(answers.map(({ status }) => status)).toEqual([200, 200, 200])
  expect(await consent()).toMatchObject({
    is_unsubscribed: false,
    categories: { newsletter: 'unsubscribed', events: 'subscribed' },
  })
  expect((await ws.get(`/api/campaigns/${campaign.id}`)).body.stats.unsubscribed).toBe(1)
  expect((await ws.all('/api/events')).filter(({ actor }) => actor.name === 'unsubscribe')).toHaveLength(1)
})

it('unsubscribes from everything where the message had no category, and lets the person come back', async () => {
  const { path, consent } = await mailed()
  expect([(await submit(path, {})).body.includes('Subscribe again'), (await consent()).is_unsubscribed]).toEqual([
    true,
    true,
  ])
  await submit(path, { action: 'resubscribe' })
  expect((await consent()).is_unsubscribed).toBe(false)
})

it('saves a choice of categories, and shows their names as text', async () => {
  const { ws, path, consent } = await mailed()
  await ws.create('/api/categories', { key: 'odd', name: '<b>Odd</b>' })
  const { body } = await submit(path, [
    ['action', 'choose'],
    ['category', 'events'],
    ['category', 'odd'],
    ['category', 'unknown'],
  ])
  expect((await consent()).categories).toEqual({
    newsletter: 'unsubscribed',
    events: 'subscribed',
    'action-alerts': 'unsubscribed',
    odd: 'subscribed',
  })
  expect(body).toContain('&lt;b&gt;Odd')
})

it('works after the contact is deleted, the workspace restored and SECRET_KEY changed', async () => {
  const { ws, id, path } = await mailed()
  await ws.delete(`/api/contacts/${id}`)
  const backup = (await ws.get('/api/backup')).body
  await operator.delete(`/api/workspaces/${ws.id}`)
  await operator.upload(backup, {}, '/api/workspaces/restore')
  expect((await request(path, { method: 'POST' }, { SECRET_KEY: undefined })).status).toBe(200)
  expect((await ws.contact('ana@x.io')).is_unsubscribed).toBe(true)
})

it('holds for the address that the contact has by now', async () => {
  const { ws, id, path, consent } = await mailed()
  await ws.patch(`/api/contacts/${id}`, { email: 'new@x.io' })
  await submit(path, { action: 'choose', category: 'events' })
  await submit(path, { action: 'all' })
  expect(await consent()).toMatchObject({
    is_unsubscribed: true,
    categories: { newsletter: 'unsubscribed', events: 'subscribed' },
  })
})

it('is not undone by a contact that was read before, edited and sent back', async () => {
  const { ws, id, path, consent } = await mailed()
  const { body } = await ws.get(`/api/contacts/${id}`)
  await submit(path, {})
  expect([
    (await ws.put(`/api/contacts/${id}`, { ...body, phone: '1' })).status,
    (await consent()).is_unsubscribed,
  ]).toEqual([409, true])
})

it('refuses a link that is changed, cut short or of another workspace', async () => {
  const [{ ws, path, consent }, other] = [await mailed(), await mailed()]
  for (const wrong of [
    path.slice(0, -4),
    path.replace(/.(?=.{20}$)/, (letter) => (letter === 'A' ? 'B' : 'A')),
    path.replace(ws.id, other.ws.id),
    '/unsubscribe/x/y',
  ]) {
    const { status, body } = await submit(wrong, {})
    expect([status >= 400, body.includes('does not work')]).toEqual([true, true])
  }
  expect([(await consent()).is_unsubscribed, (await other.consent()).is_unsubscribed]).toEqual([false, false])
})

describe('after a change of address', () => {
  it('lifts nothing at the new address, and shows nothing of it', async () => {
    const { ws, id, path, consent } = await mailed()
    await ws.patch(`/api/contacts/${id}`, { email: 'real@x.io' })
    await sendCampaign(ws)
    const message = await lastMessageTo(ws, 'real@x.io')
    await ws.post(`/api/sandbox/messages/${message.id}/simulate`, { event: 'complained' })
    await submit(unsubscribePath(message), {})
    const before = await consent()
    expect(before).toMatchObject({ is_unsubscribed: true, has_complained: true })

    const all = Object.keys(before.categories).map((key) => ['category', key])
    await submit(path, [['action', 'choose'], ...all])
    const { body } = await submit(path, { action: 'resubscribe' })
    expect([await consent(), body.includes('real@'), body.includes('is unsubscribed')]).toEqual([before, false, false])
    expect((await sendCampaign(ws)).stats.recipients).toBe(0)
  })

  it('still takes `resubscribe` to undo a one-click unsubscribe', async () => {
    const { ws, id, path } = await mailed()
    await submit(path, {})
    await ws.patch(`/api/contacts/${id}`, { email: 'new@x.io' })
    const other = await ws.contact('bo@x.io', { is_unsubscribed: true })
    const answers = [
      await ws.patch(`/api/contacts/${id}`, { is_unsubscribed: false }),
      await ws.patch(`/api/contacts/${other.id}`, { email: 'ana@x.io', is_unsubscribed: false }),
      await ws.patch(`/api/contacts/${id}/consent`, { is_unsubscribed: false, resubscribe: true }),
    ]
    expect(answers.map(({ status }) => status)).toEqual([409, 409, 200])
  })

  it('reaches the contact though its campaign is deleted', async () => {
    const { ws, id, campaign, path, consent } = await mailed()
    await ws.patch(`/api/contacts/${id}`, { email: 'new@x.io' })
    await ws.delete(`/api/campaigns/${campaign.id}`)
    await submit(path, {})
    expect((await consent()).is_unsubscribed).toBe(true)
  })
})

it("becomes the person's own opt-out where the team had unsubscribed them before", async () => {
  const { ws, id, path } = await mailed()
  await ws.patch(`/api/contacts/${id}`, { is_unsubscribed: true })
  await ws.delete(`/api/contacts/${id}`)
  const again = await ws.contact('ana@x.io')
  await submit(path, {})
  expect((await ws.patch(`/api/contacts/${again.id}`, { is_unsubscribed: false })).status).toBe(409)
})

it("controls no one else where a restore has given its message's id to another", async () => {
  const ws = await newWorkspace()
  const campaign = await draft(ws)
  const sendTo = async (email) => {
    const contact = await ws.contact(email)
    await sendCampaign(ws, campaign)
    return { contact, message: await lastMessageTo(ws, email) }
  }
  let xavier
  await backUpAndRestore(ws, async () => {
    xavier = await sendTo('xavier@x.io')
  })
  const yvonne = await sendTo('yvonne@x.io')
  expect(yvonne.message.id).toBe(xavier.message.id)

  await submit(unsubscribePath(xavier.message), {})
  await goLive(ws, 'resend')
  const data = { to: ['xavier@x.io'], tags: { tagbook: `${ws.id}_${xavier.message.id}` } }
  expect((await report(ws, 'resend', { type: 'email.complained', data })).status).toBe(204)

  const consentOf = async ({ id }) => (await ws.get(`/api/contacts/${id}/consent`)).body
  expect([await consentOf(yvonne.contact), await consentOf(await ws.contact('xavier@x.io'))]).toMatchObject([
    { is_unsubscribed: false, has_complained: false },
    { is_unsubscribed: true, has_complained: true },
  ])
  expect((await ws.get(`/api/campaigns/${campaign.id}`)).body.stats).toMatchObject({ unsubscribed: 0, complained: 0 })
})
