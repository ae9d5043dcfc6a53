import { expect, it, vi } from 'vitest'
import { startMailStandIn } from '../harness/mail-stand-in'
import { npmStart, PATIENTLY, scratchFolder } from './server'

it('sends no one a second message after SIGKILL, with either provider, and keeps a schedule', async () => {
  const [data, env] = [
    scratchFolder(),
    { RATE_LIMIT: 'off', ADMIN_TOKEN: crypto.randomUUID(), ...(await startMailStandIn()) },
  ]
  const first = await npmStart(data, env)
  const deliveredBy = async (provider) =>
    (await (await fetch(new URL(`/accounts/hanging ${provider}`, env.RESEND_URL))).json()).delivered.map(({ to }) => to)

  async function start(count, mail, order = {}) {
    const key = (await first.call('/api/workspaces', { name: 'Test' }, env.ADMIN_TOKEN)).api_key
    for (let from = 0; from < count; from += 50) {
      await first.call(
        '/api/contacts/bulk',
        { contacts: Array.from({ length: 50 }, (_, n) => ({ email: `c${from + n}@x.io` })) },
        key,
      )
    }
    await first.call('/api/settings', { mail }, key, 'PUT')
    const { id } = await first.call(
      '/api/campaigns',
      { name: 'News', subject: 'Hello', body: 'Hi', audience: [{ all: true }] },
      key,
    )
    await first.call(`/api/campaigns/${id}/send`, order, key)
    return (server) => server.call(`/api/campaigns/${id}`, undefined, key)
  }
  const live = (provider) => ({
    mode: 'live',
    provider,
    api_key: `hanging ${provider}`,
    from_email: 'news@example.com',
  })
  const campaigns = [
    await start(1050, live('mailersend')),
    await start(250, live('resend')),
    await start(50, {}, { send_at: new Date(Date.now() + 20_000).toISOString() }),
  ]

  // Each provider has now sent a second batch, and not yet answered.
  await vi.waitUntil(
    async () => (await deliveredBy('resend')).length >= 200 && (await deliveredBy('mailersend')).length >= 1000,
    PATIENTLY,
  )
  first.signalGroup('SIGKILL')
  await first.gone()

  const second = await npmStart(data, env)
  const ended = await Promise.all(
    campaigns.map((read) =>
      vi.waitUntil(() => read(second).then((campaign) => campaign.completed_at && campaign), PATIENTLY),
    ),
  )
  expect(ended.map(({ stats }) => stats)).toMatchObject([
    { sent: 550, unknown: 500 },
    { sent: 250, unknown: 0 },
    { sent: 50 },
  ])
  for (const [provider, count] of [
    ['mailersend', 1050],
    ['resend', 250],
  ]) {
    const addresses = await deliveredBy(provider)
    expect([addresses.length, new Set(addresses).size]).toEqual([count, count])
  }
})
