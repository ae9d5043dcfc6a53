import { describe, expect, it } from 'vitest'
import { newWorkspace } from '../../../test/harness/client'
import { goLive, lastMessageTo, report, sendCampaign, statuses } from '../../../test/harness/mail'

const HELLO = { subject: 'Hello {{first_name}}', body: 'Hi' }

describe('a one-off message', () => {
  it('goes into the sandbox and on the timeline', async () => {
    const ws = await newWorkspace()
    const { id } = await ws.contact('ana@x.io', { first_name: 'Ana' })
    await ws.put('/api/settings', { mail: { reply_to: 'desk@x.io', one_click_unsubscribe: false } })
    expect(await ws.create(`/api/contacts/${id}/messages`, HELLO)).toMatchObject({ status: 'sent', campaign_id: null })
    const { kind, text, headers } = await lastMessageTo(ws, 'ana@x.io')
    expect([kind, text, headers]).toEqual([
      'one_off',
      'Hi\n',
      { From: 'sandbox@tagbook.invalid', To: 'ana@x.io', 'Reply-To': 'desk@x.io', Subject: 'Hello Ana' },
    ])
    expect(await ws.all(`/api/contacts/${id}/interactions`)).toMatchObject([
      { type: 'email_sent', summary: 'Hello Ana' },
    ])
  })

  it('respects an opt-out', async () => {
    const ws = await newWorkspace()
    const [ana, bo] = [await ws.contact('ana@x.io', { is_unsubscribed: true }), await ws.contact('bo@x.io')]
    const answers = [
      await ws.post(`/api/contacts/${ana.id}/messages`, HELLO),
      await ws.post(`/api/contacts/${bo.id}/messages`, { ...HELLO, category: 'events' }),
    ]
    expect([answers.map(({ status }) => status), await ws.all('/api/sandbox/messages')]).toEqual([[409, 409], []])
  })

  it.each([
    ['resend', 'sent'],
    ['mailersend', 'unknown'],
  ])('goes once through %s, and is %s after a lost answer', async (provider, status) => {
    const ws = await newWorkspace()
    const [account, { id }] = [await goLive(ws, provider, 'forgetful'), await ws.contact('ana@x.io')]
    const send = async (key) =>
      (await ws.withHeaders({ 'Idempotency-Key': key }).create(`/api/contacts/${id}/messages`, HELLO)).status
    expect([await send('a'), await send('b'), await send('b'), (await account()).delivered.length]).toEqual([
      'sent',
      status,
      status,
      2,
    ])
  })
})

it('needs a provider, a key and a sender for live mode, and never gives one provider the key of another', async () => {
  const ws = await newWorkspace()
  const paths = async (mail) => (await ws.put('/api/settings', { mail })).body.details.map(({ path }) => path)
  expect(await paths({ mode: 'live' })).toEqual(['mail.provider', 'mail.api_key', 'mail.from_email'])
  await goLive(ws, 'resend')
  expect([
    await paths({ provider: 'mailersend' }),
    JSON.stringify((await ws.get('/api/settings')).body).includes('plain'),
  ]).toEqual([['mail.api_key'], false])
})

const EVENTS = {
  resend: (type, { to, tags, id }) => ({
    type: `email.${type.replace('soft', 'bounced')}`,
    data: {
      email_id: id,
      to: [to],
      tags: tags && { tagbook: tags[0].value },
      bounce: { type: type === 'soft' ? 'Transient' : 'Permanent' },
    },
  }),
  mailersend: (type, { to, tags, id }) => ({
    type: `activity.${{ bounced: 'hard_bounced', soft: 'soft_bounced', complained: 'spam_complaint' }[type] ?? type}`,
    data: { id: crypto.randomUUID(), message_id: id, recipient: to, tags },
  }),
}

describe.each(['resend', 'mailersend'])("%s's webhook", (provider) => {
  async function sent(count) {
    const ws = await newWorkspace()
    await ws.load(count)
    const account = await goLive(ws, provider)
    const campaign = await sendCampaign(ws)
    const { delivered } = await account()
    const tell = async (type, n, options) =>
      (await report(ws, provider, EVENTS[provider](type, delivered[n]), options)).status
    return { ws, campaign, delivered, tell }
  }

  it('gives the same result for repeats and any order', async () => {
    const { ws, campaign, tell } = await sent(6)
    const told = [
      ['sent', 'delivered', 'opened', 'clicked'],
      ['clicked', 'clicked', 'opened', 'delivered', 'sent'],
      ['bounced', 'sent', 'bounced'],
      ['complained', 'delivered'],
      ['delivered', 'soft'],
      ['soft'],
    ]
    for (const [n, types] of told.entries()) for (const type of types) expect(await tell(type, n)).toBe(204)
    expect(Object.values(await statuses(ws, campaign))).toEqual([
      'clicked',
      'clicked',
      'bounced',
      'complained',
      'delivered',
      'failed',
    ])
    expect((await ws.get(`/api/campaigns/${campaign.id}`)).body.stats).toMatchObject({
      sent: 5,
      failed: 1,
      delivered: 4,
      opened: 2,
      clicked: 2,
      bounced: 1,
      complained: 1,
    })
    expect(Object.keys(await statuses(ws, await sendCampaign(ws)))).toEqual(['c0', 'c1', 'c4', 'c5'])
  })

  it('takes a complaint for a contact that has been deleted, and none about mail of another workspace', async () => {
    const [{ ws, tell, delivered }, other] = [await sent(1), await sent(1)]
    await ws.post('/api/contacts/bulk-delete', { all: true })
    await tell('complained', 0)
    expect((await report(other.ws, provider, EVENTS[provider]('complained', delivered[0]))).status).toBe(204)
    await ws.load(1)
    expect([(await sendCampaign(ws)).left_out.complained, (await sendCampaign(other.ws)).left_out.complained]).toEqual([
      1, 0,
    ])
  })

  it('refuses another secret, and changes nothing', async () => {
    const { ws, campaign, tell } = await sent(1)
    const wrong =
      provider === 'resend'
        ? [{ secret: 'whsec_b3RoZXI=' }, { time: new Date(Date.now() - 600_000) }]
        : [{ secret: 'test_Am3L1GuOIc4blLUuHqAPxxwkZaJyEk8G' }]
    for (const options of wrong) expect(await tell('bounced', 0, options)).toBe(401)
    expect(await statuses(ws, campaign)).toEqual({ c0: 'sent' })
  })

  if (provider === 'resend') {
    it('finds a message by its id alone', async () => {
      const { ws, campaign, delivered } = await sent(2)
      await report(ws, provider, EVENTS.resend('delivered', { ...delivered[1], tags: undefined }))
      expect(await statuses(ws, campaign)).toEqual({ c0: 'sent', c1: 'delivered' })
    })
  } else {
    it('answers the test that comes when it is saved', async () => {
      expect(
        (await report(await newWorkspace(), provider, { type: 'webhook.test' }, { secret: 'public' })).status,
      ).toBe(204)
    })

    it('learns that an unknown message was sent', async () => {
      const ws = await newWorkspace()
      const [account] = [await goLive(ws, provider, 'forgetful'), await ws.load(1), await sendCampaign(ws)]
      const { id, stats } = await sendCampaign(ws)
      await report(ws, provider, EVENTS.mailersend('delivered', (await account()).delivered[1]))
      expect([stats, (await ws.get(`/api/campaigns/${id}`)).body.stats]).toMatchObject([
        { unknown: 1 },
        { unknown: 0, sent: 1, delivered: 1 },
      ])
    })
  }
})
