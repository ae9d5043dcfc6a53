import { env } from 'cloudflare:workers'
import { Webhook } from 'standardwebhooks'
import { afterEach, beforeEach, describe, expect, inject, it, vi } from 'vitest'
import { newWorkspace, runCron } from '../../../test/harness/client'
import { problemWith } from '../../platform/public-url'

describe('a URL', () => {
  it.each([
    'http://example.com/a',
    'ftp://example.com',
    'example.com',
    'https://user:pass@example.com',
    'https://localhost',
    'https://app.localhost./a',
    'https://intranet',
    'https://printer.local',
    'https://db.internal',
    'https://127.0.0.1',
    'https://2130706433',
    'https://0x7f.1',
    'https://10.0.0.1',
    'https://169.254.169.254',
    'https://[::1]',
    'https://[::ffff:10.0.0.1]',
  ])('is refused: %s', (url) => {
    expect(problemWith(url, false)).toEqual(expect.any(String))
  })

  it('is taken where it is public, and on loopback only by the setting', () => {
    const urls = [
      'https://hooks.example.com:8443/a?b',
      'https://bücher.example',
      'http://127.0.0.1:1/a',
      'http://10.0.0.1',
    ]
    expect([false, true].map((allows) => urls.map((url) => !problemWith(url, allows)))).toEqual([
      [true, true, false, false],
      [true, true, true, false],
    ])
  })
})

describe('delivery', () => {
  let pauses
  beforeEach(async () => {
    await env.DB.exec('UPDATE webhooks SET is_enabled = 0')
    pauses = vi.spyOn(scheduler, 'wait').mockResolvedValue()
  })
  afterEach(() => pauses.mockRestore())

  async function endpoint(ws, behaviour, event_types = ['tag.*']) {
    const url = `${inject('receiverUrl')}/${behaviour}/${crypto.randomUUID()}`
    const webhook = await ws.create('/api/webhooks', { url, event_types })
    const path = `/api/webhooks/${webhook.id}`
    return {
      ...webhook,
      path,
      received: async () => (await fetch(url)).json(),
      log: () => ws.all(`${path}/deliveries`),
    }
  }

  const makeDue = () =>
    env.DB.exec(
      'UPDATE webhooks SET held_until = 0; UPDATE deliveries SET next_attempt_at = 0 WHERE next_attempt_at > 0',
    )

  it('sends the events of its types that have committed, signed as the specification says', async () => {
    const ws = await newWorkspace()
    await ws.tag('before')
    const hook = await endpoint(ws, 'ok', ['tag.*', 'contact.deleted'])
    const ana = await ws.contact('ana@example.com', { tags: ['vip'] })
    await ws.post('/api/tags', { name: 'VIP' })
    await (await newWorkspace()).tag('elsewhere')
    await ws.delete(`/api/contacts/${ana.id}`)
    const received = await hook.received()
    const payloads = received.map(({ body, headers }) => new Webhook(hook.secret).verify(body, headers))
    expect(payloads.map(({ type }) => type)).toEqual(['tag.created', 'tag.assigned', 'contact.deleted'])
    const [{ id, created_at }] = await ws.all('/api/events')
    expect([payloads[2], received[2].headers['webhook-id']]).toMatchObject([
      { timestamp: created_at, data: { id, workspace_id: ws.id, target_ids: [ana.id] } },
      id,
    ])
    expect(await hook.log()).toMatchObject(Array(3).fill({ status: 'delivered', attempts: 1, response_status: 204 }))
    expect(JSON.stringify([await ws.all('/api/webhooks'), (await ws.get('/api/backup')).body])).not.toContain(
      hook.secret.slice(6),
    )
  })

  it('tries again with growing pauses, gives up, and can be told to try once more', async () => {
    const ws = await newWorkspace()
    const hook = await endpoint(ws, 'failing')
    await ws.tag('vip')
    const waits = []
    for (let [last] = await hook.log(); last.status === 'pending'; [last] = await hook.log()) {
      waits.push((Date.parse(last.next_attempt_at) - Date.parse(last.last_attempt_at)) / 1000)
      await makeDue()
      await runCron()
    }
    const [failed] = await hook.log()
    expect([waits, failed]).toMatchObject([
      [5, 60, 300, 1800, 7200, 18_000, 36_000, 86_400],
      { attempts: 9, failure: 'The endpoint answered 500' },
    ])
    expect(new Set((await hook.received()).map(({ headers }) => headers['webhook-id']))).toEqual(
      new Set([failed.event_id]),
    )

    await ws.patch(hook.path, { url: hook.url.replace('failing', 'ok') })
    expect((await ws.post(`${hook.path}/deliveries/${failed.id}/retry`)).status).toBe(202)
    expect(await hook.log()).toMatchObject([{ status: 'delivered', attempts: 10 }])
  })

  it('makes its first retry without the cron trigger', async () => {
    pauses.mockRestore()
    const ws = await newWorkspace()
    const hook = await endpoint(ws, 'flaky')
    await ws.tag('vip')
    expect(await hook.log()).toMatchObject([{ status: 'delivered', attempts: 2 }])
  })

  it('is not held up by an endpoint that hangs, and leaves one alone that is down', async () => {
    const ws = await newWorkspace()
    const [dead, down, alive] = [await endpoint(ws, 'hanging'), await endpoint(ws, 'failing'), await endpoint(ws, 'ok')]
    const first = ws.tag('t0')
    await expect.poll(dead.received).toHaveLength(1)
    await expect.poll(alive.log).toMatchObject([{ attempts: 1 }])
    for (let i = 1; i < 6; i++) await ws.tag(`t${i}`)
    expect(await Promise.all([dead, down, alive].map(async (hook) => (await hook.received()).length))).toEqual([
      1, 3, 6,
    ])
    await ws.patch(dead.path, { is_enabled: false })
    await fetch(dead.url, { method: 'DELETE' })
    await first
    expect((await dead.log()).at(-1).failure).toBe('The endpoint could not be reached')
  })

  it('goes on with an endpoint that refuses some events, and signs with a secret that was replaced', async () => {
    const ws = await newWorkspace()
    const hook = await endpoint(ws, 'picky', ['*'])
    for (let i = 0; i < 5; i++) await ws.tag(`t${i}`)
    const { secret } = (await ws.post(`${hook.path}/secret`)).body
    await ws.contact('ana@x.io')
    const { body, headers } = (await hook.received()).at(-1)
    expect([new Webhook(secret).verify(body, headers).type, secret === hook.secret]).toEqual(['contact.created', false])
  })

  it('follows no redirect, and checks the URL again each time', async () => {
    const ws = await newWorkspace()
    const hook = await endpoint(ws, 'redirecting')
    await ws.tag('a')
    await ws.with({ WEBHOOKS_ALLOW_LOOPBACK: undefined }).tag('b')
    expect((await hook.log()).map(({ failure }) => failure)).toEqual([
      expect.stringContaining('not allowed'),
      expect.stringContaining('redirects are not followed'),
    ])
    expect([(await hook.received()).length, await (await fetch(hook.url.replace('redirecting', 'ok'))).json()]).toEqual(
      [1, []],
    )
    expect(
      (
        await ws
          .with({ WEBHOOKS_ALLOW_LOOPBACK: undefined })
          .post('/api/webhooks', { url: hook.url, event_types: ['*'] })
      ).status,
    ).toBe(400)
  })

  it('keeps events while it is disabled, and delivers those of a job', async () => {
    const ws = await newWorkspace()
    const hook = await endpoint(ws, 'ok', ['tag.created', 'import.completed'])
    await ws.patch(hook.path, { is_enabled: false })
    for (let i = 0; i < 25; i++) await ws.tag(`t${i}`)
    expect(await hook.received()).toEqual([])
    await ws.patch(hook.path, { is_enabled: true })
    await ws.import('a@x.io')
    await expect.poll(hook.received).toHaveLength(26)
    expect((await ws.delete(hook.path)).status).toBe(204)
  })
})
