import { describe, expect, it } from 'vitest'
import { LOST_JOBS, newWorkspace, runCron } from '../../../test/harness/client'
import { logLines } from '../../../test/harness/log'
import { campaignWhen, draft, goLive, sendCampaign, statuses } from '../../../test/harness/mail'

async function live(provider, behaviour, contacts, more) {
  const ws = await newWorkspace()
  await ws.load(contacts)
  return { ws, account: await goLive(ws, provider, behaviour, more) }
}

async function expectOnceEach(account, count) {
  const addresses = (await account()).delivered.map(({ to }) => to)
  expect([addresses.length, new Set(addresses).size]).toEqual([count, count])
}

// Most of these tests' time is the providers' pauses, so those that run no cron trigger and race nothing run at once.
describe.concurrent.each([
  ['resend', 100],
  ['mailersend', 500],
])('through %s', (provider, batch) => {
  it('sends in batches, where one bad address fails alone', async () => {
    const { ws, account } = await live(provider, 'plain', batch, { from_name: 'Ana "A", Acme' })
    for (const email of ['"odd one"@x.io', 'zoe@müller.de']) await ws.contact(email)
    const campaign = await sendCampaign(ws)
    expect(campaign).toMatchObject({ status: 'sent', mode: 'live', stats: { sent: batch + 1, failed: 1 } })
    expect(await ws.all(`/api/campaigns/${campaign.id}/recipients`, { status: 'failed' })).toMatchObject([
      { email: '"odd one"@x.io', failure: expect.stringContaining('to') },
    ])
    const { calls, delivered } = await account()
    expect([calls, delivered.at(-1).to, await ws.all('/api/sandbox/messages')]).toEqual([2, 'zoe@xn--mller-kva.de', []])
    expect(delivered[0]).toMatchObject(
      provider === 'resend'
        ? {
            from: '"Ana \\"A\\", Acme" <news@example.com>',
            headers: { 'List-Unsubscribe-Post': 'List-Unsubscribe=One-Click' },
          }
        : { from: { name: 'Ana "A", Acme' }, list_unsubscribe: expect.stringContaining('/unsubscribe/') },
    )
    expect(logLines.join()).not.toMatch(/example\.com|plain /)
  })

  it('waits when it is told to', async () => {
    const { ws, account } = await live(provider, 'crowded', batch + 1)
    expect([(await sendCampaign(ws)).stats.sent, (await account()).refused]).toEqual([batch + 1, 1])
    await expectOnceEach(account, batch + 1)
  })

  it('fails with the reason where the key is refused, and goes on once that is mended', async () => {
    const { ws } = await live(provider, 'revoked', 3)
    const { id, ...failed } = await sendCampaign(ws)
    expect(failed).toMatchObject({
      status: 'failed',
      failure: expect.stringMatching(/answered 40[13]/),
      stats: { pending: 3 },
    })
    const account = await goLive(ws, provider)
    expect((await sendCampaign(ws, { id })).stats).toMatchObject({ recipients: 3, sent: 3 })
    await expectOnceEach(account, 3)
  })

  it('sends no one a second message after an answer is lost', async () => {
    const { ws, account } = await live(provider, 'forgetful', 2 * batch + 1)
    const unknown = provider === 'resend' ? 0 : batch
    expect(await sendCampaign(ws)).toMatchObject({ status: 'sent', stats: { sent: 2 * batch + 1 - unknown, unknown } })
    await expectOnceEach(account, 2 * batch + 1)
  })

  it('stops where the sender is not verified, and loses no one by that', async () => {
    const { ws } = await live(provider, 'plain', batch + 1, { from_email: 'news@other.io' })
    const { id, status, stats } = await sendCampaign(ws)
    await goLive(ws, provider)
    expect([status, stats.pending, (await sendCampaign(ws, { id })).stats.sent]).toEqual([
      'failed',
      batch + 1,
      batch + 1,
    ])
  })
})

it("keeps to Resend's rate limit without being refused, and checks consent for each batch", async () => {
  const { ws, account } = await live('resend', 'slow', 700)
  const [gone, unwilling] = (await ws.get('/api/contacts', { sort: '-created_at', limit: 2 })).body.data
  const { id } = await draft(ws)
  await ws.post(`/api/campaigns/${id}/send`)
  await campaignWhen(ws, id, ({ stats }) => stats.sent > 0)
  await Promise.all([
    ws.patch(`/api/contacts/${unwilling.id}`, { is_unsubscribed: true }),
    ws.delete(`/api/contacts/${gone.id}`),
  ])
  expect([(await campaignWhen(ws, id)).stats, (await account()).refused]).toMatchObject([
    { recipients: 700, sent: 698, skipped: 2 },
    0,
  ])
  expect(await ws.all(`/api/campaigns/${id}/recipients`, { status: 'skipped' })).toMatchObject([
    { contact_id: unwilling.id, failure: 'unsubscribed' },
  ])
  await expectOnceEach(account, 698)
})

it('stops at the next batch when it is cancelled', async () => {
  const { ws, account } = await live('resend', 'slow', 2000)
  const { id } = await draft(ws)
  await ws.post(`/api/campaigns/${id}/send`)
  await campaignWhen(ws, id, ({ stats }) => stats.sent > 0)
  await ws.post(`/api/campaigns/${id}/cancel`)
  await expect
    .poll(async () => (await ws.get(`/api/campaigns/${id}/recipients`, { status: 'sending' })).body.total)
    .toBe(0)
  await scheduler.wait(1500)
  const { status, stats } = await campaignWhen(ws, id)
  expect([status, (await statuses(ws, { id })).c1999]).toEqual(['cancelled', 'cancelled'])
  await expectOnceEach(account, stats.sent)
})

it("says why it waits for Resend's daily quota", async () => {
  const { ws } = await live('resend', 'exhausted', 1)
  const { id } = await draft(ws)
  await ws.post(`/api/campaigns/${id}/send`)
  expect(await campaignWhen(ws, id, ({ waiting }) => waiting)).toMatchObject({
    status: 'sending',
    waiting: { reason: expect.stringContaining('daily_quota') },
    stats: { pending: 1 },
  })
  await goLive(ws, 'resend')
  expect((await sendCampaign(ws, { id })).stats.sent).toBe(1)
})

it('sends once where a second runner repeats a batch that the first is then refused', async () => {
  const { ws, account } = await live('resend', 'hesitant', 3)
  const { id } = await draft(ws)
  await ws.post(`/api/campaigns/${id}/send`)
  await expect.poll(async () => (await account()).calls).toBe(1)
  await runCron({}, '@reboot')
  expect((await campaignWhen(ws, id)).stats.sent).toBe(3)
  await expectOnceEach(account, 3)
})

it('sends no real mail whose unsubscribe link leads to this machine', async () => {
  const { ws } = await live('resend', 'plain', 1)
  const { body } = await ws
    .with({ RESEND_URL: undefined, JOBS: LOST_JOBS })
    .post(`/api/campaigns/${(await draft(ws)).id}/send`)
  expect(body.message).toContain('PUBLIC_URL')
})

it.concurrent("makes its batches smaller for MailerSend's trial", async () => {
  const { ws, account } = await live('mailersend', 'trial', 12)
  expect([(await sendCampaign(ws)).stats.sent, (await account()).calls]).toEqual([12, 4])
})

it.concurrent('gives up, and keeps the rest pending, where MailerSend is down', async () => {
  const { ws } = await live('mailersend', 'down', 1600)
  expect(await sendCampaign(ws)).toMatchObject({
    status: 'failed',
    failure: 'MailerSend answered 503.',
    stats: { unknown: 1500, pending: 100 },
  })
})

describe.concurrent('a refusal that is not about a recipient', () => {
  it.each([3, 501])('leaves all %i pending where MailerSend takes no list_unsubscribe', async (size) => {
    const { ws, account } = await live('mailersend', 'hobby', size)
    const { id, ...failed } = await sendCampaign(ws)
    expect(failed).toMatchObject({
      status: 'failed',
      failure: expect.stringContaining('one_click_unsubscribe'),
      stats: { pending: size, failed: 0 },
    })
    await goLive(ws, 'mailersend', 'hobby', { one_click_unsubscribe: false })
    expect(await sendCampaign(ws, { id })).toMatchObject({ status: 'sent', stats: { sent: size } })
    await expectOnceEach(account, size)
  })

  it("leaves pending those beyond a plan's limit, and sends no one a second message", async () => {
    const { ws, account } = await live('mailersend', 'capped', 5)
    const { id, ...failed } = await sendCampaign(ws)
    expect(failed).toMatchObject({ status: 'failed', stats: { sent: 2, pending: 3, failed: 0 } })
    const upgraded = await goLive(ws, 'mailersend')
    expect((await sendCampaign(ws, { id })).stats).toMatchObject({ sent: 5, pending: 0 })
    await expectOnceEach(account, 2)
    expect((await upgraded()).delivered.map(({ to }) => to)).toEqual([2, 3, 4].map((n) => `c${n}@example.com`))
  })

  it("leaves Resend's batch pending too, but for a bad recipient", async () => {
    const { ws } = await live('resend', 'plain', 2, { reply_to: '"odd one"@example.com' })
    await ws.contact('"bad one"@x.io')
    expect(await sendCampaign(ws)).toMatchObject({
      status: 'failed',
      failure: expect.stringContaining('reply_to'),
      stats: { pending: 2, failed: 1 },
    })
  })
})

it.concurrent("waits out MailerSend's maintenance, on sending and on polling", async () => {
  const { ws, account } = await live('mailersend', 'maintained', 3)
  expect(await sendCampaign(ws)).toMatchObject({ status: 'sent', stats: { sent: 3, unknown: 0 } })
  await expectOnceEach(account, 3)
})
