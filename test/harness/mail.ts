import { env } from 'cloudflare:workers'
import { Webhook } from 'standardwebhooks'
import { expect, vi } from 'vitest'
import { request } from './client'
import { hmac } from './intake'

export const WEBHOOK_SECRET = 'whsec_c2VjcmV0IG9mIHRoZSBwcm92aWRlcg=='

/** Gives a function that reads the provider's account. */
export async function goLive(ws, provider, behaviour = 'plain', more = {}) {
  const api_key = `${behaviour} ${ws.id}`
  const mail = {
    mode: 'live',
    provider,
    api_key,
    webhook_secret: WEBHOOK_SECRET,
    from_email: 'news@example.com',
    ...more,
  }
  expect((await ws.put('/api/settings', { mail })).status).toBe(200)
  return () => accountOf(api_key)
}

export async function accountOf(key) {
  return (await fetch(new URL(`/accounts/${key}`, env.RESEND_URL))).json()
}

export function draft(ws, fields) {
  return ws.create('/api/campaigns', {
    name: 'News',
    subject: 'Hello',
    body: 'Hi {{first_name | there}}',
    audience: [{ all: true }],
    ...fields,
  })
}

export function campaignWhen(ws, id, test = ({ status }) => !['sending', 'scheduled'].includes(status)) {
  const poll = async () => {
    const { body } = await ws.get(`/api/campaigns/${id}`)
    return test(body) && body
  }
  return vi.waitUntil(poll, { timeout: 120_000, interval: 20 })
}

/** Sends a new campaign, or one by its id, and waits for its end. */
export async function sendCampaign(ws, fields = {}) {
  const id = fields.id ?? (await draft(ws, fields)).id
  const { status, body } = await ws.post(`/api/campaigns/${id}/send`)
  expect(status, body.message).toBe(202)
  return campaignWhen(ws, id)
}

/** Each recipient's status, by the part before the @. */
export async function statuses(ws, { id }) {
  return Object.fromEntries(
    (await ws.all(`/api/campaigns/${id}/recipients`)).map(({ email, status }) => [email.split('@')[0], status]),
  )
}

export async function lastMessageTo(ws, to) {
  const [{ id }] = (await ws.get('/api/sandbox/messages', { to })).body.data
  return (await ws.get(`/api/sandbox/messages/${id}`)).body
}

export function unsubscribePath({ text }) {
  return /\/unsubscribe\/[\w/-]+/.exec(text)[0]
}

export function submit(path, fields) {
  return request(path, { method: 'POST', body: new URLSearchParams(fields) })
}

export async function report(ws, provider, event, { secret = WEBHOOK_SECRET, time = new Date() } = {}) {
  const body = JSON.stringify(event)
  const signed =
    provider === 'resend'
      ? {
          'svix-id': 'msg_1',
          'svix-timestamp': String(Math.floor(time / 1000)),
          'svix-signature': `v1,b2xk ${new Webhook(secret).sign('msg_1', time, body)}`,
        }
      : { Signature: (await hmac(secret, body)).toHex() }
  return request(
    `/api/intake/${provider}/${ws.id}`,
    { method: 'POST', headers: { 'Content-Type': 'application/json', ...signed }, body },
    ws.bindings,
  )
}
