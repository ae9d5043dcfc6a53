import { describe, expect, it } from 'vitest'
import { Client, newWorkspace, request } from '../../test/harness/client'
import { goLive, lastMessageTo, report, sendCampaign, unsubscribePath } from '../../test/harness/mail'

describe('rate limits', () => {
  const LIMITED = { RATE_LIMIT: undefined }

  /** The binding counts in fixed minutes, so a run that crosses into the next is made again. */
  async function allowedBeforeLimit(send, most) {
    for (;;) {
      const minute = new Date().getMinutes()
      const next = await send()
      let allowed = 0
      while (allowed <= most && (await next()).status !== 429) allowed++
      const refusal = await next()
      if (new Date().getMinutes() === minute) return [allowed, refusal.headers.get('Retry-After')]
    }
  }

  it('allows a key 1,200 requests a minute, whatever other keys do', async () => {
    const ws = await newWorkspace()
    const newKey = async () => {
      const viewer = (await ws.key('viewer')).with(LIMITED)
      return () => viewer.get('/nowhere')
    }
    expect(await allowedBeforeLimit(newKey, 1200)).toEqual([1200, '60'])
    expect((await ws.with(LIMITED).get('/api/tags')).status).toBe(200)
  })

  it('allows an address 100 requests a minute without a valid key', async () => {
    let host = 0
    const from = (token) => new Client(token, { headers: { 'CF-Connecting-IP': `192.0.2.${host}` }, bindings: LIMITED })
    const newAddress = () => {
      host++
      return () => from(`tb_${crypto.randomUUID()}`).get('/api/tags')
    }
    expect(await allowedBeforeLimit(newAddress, 100)).toEqual([100, '60'])
    expect((await from((await newWorkspace()).token).get('/api/tags')).status).toBe(200)
    expect((await from().get('/health')).status).toBe(200)
    host++
    expect((await from().get('/api/tags')).status).toBe(401)
  })

  it('counts only refused requests against the address of a provider or a mail service', async () => {
    const ws = await newWorkspace()
    await ws.contact('ana@x.io')
    await sendCampaign(ws)
    const link = unsubscribePath(await lastMessageTo(ws, 'ana@x.io'))
    await goLive(ws, 'resend')
    const unsigned = (host) => () =>
      request(`/api/intake/resend/${host}`, { method: 'POST', headers: { 'CF-Connecting-IP': host } }, LIMITED)
    expect(await allowedBeforeLimit(() => unsigned(crypto.randomUUID()), 1200)).toEqual([1200, '60'])

    const KEY_RATE_LIMIT = { limit: async ({ key }) => ({ success: !key.includes('unknown') }) }
    const overLimit = Object.assign(ws.with({ ...LIMITED, KEY_RATE_LIMIT }), { id: ws.id })
    const event = { type: 'email.delivered', data: { email_id: 'other' } }
    const answers = [
      await report(overLimit, 'resend', event),
      await report(overLimit, 'resend', event, { secret: 'whsec_d3Jvbmc=' }),
      await request(link, { method: 'POST' }, overLimit.bindings),
      await request(`${link}x`, { method: 'POST' }, overLimit.bindings),
    ]
    expect(answers.map(({ status }) => status)).toEqual([204, 429, 200, 429])
  })
})
