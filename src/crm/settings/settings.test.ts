import { describe, expect, it } from 'vitest'
import { failingFrom, newWorkspace, operator, request, TWO_DATABASES } from '../../../test/harness/client'
import { logLines } from '../../../test/harness/log'
import { goLive, lastMessageTo, sendCampaign } from '../../../test/harness/mail'
import { copyOf, linesOf } from '../../../test/harness/restore'
import { forgetHeld } from '../../book/index/held'

it('keeps what is left out, and shows a secret nowhere', async () => {
  const ws = await newWorkspace()
  await ws.put('/api/settings', { tally: { signing_secret: 'hunter2', tags: ['form'] } })
  const { body } = await ws.get('/api/settings')
  expect(body).toMatchObject({ gravatar: false, tally: { tags: ['form'], has_signing_secret: true } })
  expect((await ws.put('/api/settings', { ...body, gravatar: true })).body).toEqual({ ...body, gravatar: true })
  const everywhere = [
    (await ws.get('/api/backup')).body,
    JSON.stringify(await ws.all('/api/events')),
    ...logLines,
  ].join()
  expect(everywhere).not.toMatch(/hunter2|aHVudGVy/)
  expect((await ws.put('/api/settings', { tally: { signing_secret: null } })).body.tally.has_signing_secret).toBe(false)
})

it('stores no secret without SECRET_KEY, and all else', async () => {
  const ws = (await newWorkspace()).with({ SECRET_KEY: undefined })
  expect((await ws.put('/api/settings', { tally: { signing_secret: 'a' } })).body.message).toContain('SECRET_KEY')
  expect((await ws.put('/api/settings', { gravatar: true })).status).toBe(200)
})

it('gives avatars only once they are turned on, at no further D1 call', async () => {
  const ws = await newWorkspace()
  expect((await ws.contact('ana@example.com')).avatar_url).toBeNull()
  await ws.put('/api/settings', { gravatar: true })
  const { body, cost } = await ws.post('/api/contacts', { email: 'MyEmailAddress@example.com' })
  expect([body.avatar_url, cost.calls]).toEqual([
    expect.stringContaining('/84059b07d4be67b806386c0aad8070a23f18836bbaae342275dc0a83414c32ee'),
    2,
  ])
  expect((await ws.put(`/api/contacts/${body.id}`, body)).body).toEqual(body)
})

describe('the brand', () => {
  const file = (hex, length = 64) => Uint8Array.fromHex(hex.replaceAll(' ', '').padEnd(2 * length, '0')).toBase64()
  // The headers of pictures of 960 by 128, 16 by 32 and 100 by 128 pixels.
  const PNG = '89504e470d0a1a0a 0000000d 49484452 000003c0 00000080'
  const GIF = '474946383961 1000 2000'
  const JPEG = 'ffd8 ffe0 0004 0000 ffffc2 0011 08 0080 0064'
  const preview = async (ws) => (await ws.post('/api/templates/preview', { subject: 'A', body: 'Hi' })).body
  const served = (url) => request(new URL(url).pathname)

  it('is in campaigns and one-off messages, in the sandbox and live, and its footer stays text', async () => {
    const ws = await newWorkspace()
    const [{ id }, plain] = [await ws.contact('ana@x.io', { first_name: 'Ana' }), await preview(ws)]
    expect(plain.html).toMatch(/sans-serif">\n<p>Hi<\/p>\n<\/div><\/body>/)
    const footer = '<b>Acme</b> **{{first_name}}**\nLeeds'
    const { brand } = (await ws.put('/api/settings', { brand: { color: '#ffe600', footer, logo: file(PNG) } })).body
    const wording = { subject: 'A', body: '[Come](https://x.io)' }
    await sendCampaign(ws, wording)
    const campaign = await lastMessageTo(ws, 'ana@x.io')
    const account = await goLive(ws, 'resend')
    await ws.create(`/api/contacts/${id}/messages`, wording)
    for (const { html, text } of [campaign, (await account()).delivered[0]]) {
      expect(html).toContain(`<img src="${brand.logo_url}" alt="" width="240"`)
      // The band is yellow, and a link is dark enough to read.
      expect(html).toMatch(/solid #ffe600.*<a href="https:\/\/x.io" style="color:#7[0-9a-f]{3}00">/s)
      expect(html).toContain('&lt;b&gt;Acme&lt;/b&gt; **{{first_name}}**<br>Leeds')
      expect(text.endsWith(`\n\n${footer}\n`)).toBe(true)
    }
    await ws.put('/api/settings', { brand: { color: null, footer: ' ', logo: null } })
    expect([await preview(ws), (await served(brand.logo_url)).status]).toEqual([plain, 404])
  })

  it('takes the pictures that mail apps show, and keeps the logo where it refuses one', async () => {
    const ws = await newWorkspace()
    const put = (brand) => ws.put('/api/settings', { brand })
    const shown = async () => /\.(\w+)" alt="" width="(\d+)"/.exec((await preview(ws)).html).slice(1)
    await put({ logo: `data:image/png;base64,${file(GIF)}` })
    expect(await shown()).toEqual(['gif', '16'])
    await put({ logo: file(JPEG, 150 * 1024) })
    for (const [brand, message] of [
      [{ logo: btoa('<svg xmlns="http://www.w3.org/2000/svg"></svg>') }, 'PNG, JPEG or GIF'],
      [{ logo: file('ffd8 ffe0 ffff') }, 'PNG, JPEG or GIF'],
      [{ logo: 'https://x.io/logo.png' }, 'base64'],
      [{ logo: file(PNG, 150 * 1024 + 1) }, '150 KB'],
      [{ logo: file('474946383961 ffff ffff') }, 'pixels'],
      [{ color: 'red;background:url(x)' }, 'a colour'],
    ])
      expect((await put(brand)).body.message).toContain(message)
    await ws.put('/api/settings', (await ws.get('/api/settings')).body)
    expect(await shown()).toEqual(['jpeg', '50'])
  })

  it('has a public logo, which a backup and a move keep and a deletion removes', async () => {
    const ws = await newWorkspace()
    const { logo_url } = (await ws.put('/api/settings', { brand: { logo: file(GIF) } })).body.brand
    const { headers, body } = await served(logo_url)
    expect([body.slice(0, 6), headers.get('Content-Type'), headers.get('Cross-Origin-Resource-Policy')]).toEqual([
      'GIF89a',
      'image/gif',
      'cross-origin',
    ])
    const fromMemory = await request(new URL(logo_url).pathname, {}, { DB: failingFrom(1) })
    const copy = (await (await copyOf(await linesOf(ws))).get('/api/settings')).body.brand.logo_url
    expect([fromMemory.body, copy === logo_url, (await served(copy)).body]).toEqual([body, false, body])

    const afresh = () => forgetHeld() ?? request(new URL(logo_url).pathname, {}, TWO_DATABASES)
    const admin = operator.with(TWO_DATABASES)
    const moved = await admin.post(`/api/workspaces/${ws.id}/move`, { database: 'DB_1' })
    expect([moved.status, (await afresh()).body]).toEqual([200, body])
    await admin.delete(`/api/workspaces/${ws.id}`)
    expect((await afresh()).status).toBe(404)
  })
})
