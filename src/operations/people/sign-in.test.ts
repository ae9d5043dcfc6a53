import { env } from 'cloudflare:workers'
import { describe, expect, inject, it } from 'vitest'
import { Client, newWorkspace, request } from '../../../test/harness/client'
import { logLines } from '../../../test/harness/log'
import { accountOf, lastMessageTo } from '../../../test/harness/mail'
import { cookieIn, linkFor, newAddress, newMember, postForm } from '../../../test/harness/people'

const withoutNonces = ({ status, body }) => [status, body.replace(/nonce="\w+"/g, '')]

describe('a link', () => {
  it('works once, is not used up by opening it, and gives a cookie that scripts and other sites cannot use', async () => {
    const path = await linkFor(newAddress(), 'viewer')
    expect([
      (await request(path)).status,
      (await postForm(path, {}, { Origin: 'https://evil.example' })).status,
    ]).toEqual([200, 403])
    const answers = await Promise.all(
      [1, 2].map(() =>
        request(`https://crm.example${path}`, { method: 'POST', headers: { 'Sec-Fetch-Site': 'same-origin' } }),
      ),
    )
    expect(answers.map(({ status }) => status).sort()).toEqual([303, 403])
    expect(answers.flatMap(({ headers }) => headers.getSetCookie())).toEqual([
      expect.stringMatching(/^__Host-tagbook_session=\w{64};.*HttpOnly; Secure; SameSite=Lax/),
    ])
    const stored = JSON.stringify((await env.DB.prepare('SELECT * FROM user_tokens').all()).results)
    expect([stored, logLines.join()].some((text) => text.includes(path.split('/')[2]))).toBe(false)
  })

  it('expires, as does a session, and is no session itself', async () => {
    const ws = await newWorkspace()
    const user = await newMember(ws, 'viewer')
    const path = await linkFor(user.email)
    expect((await user.withHeaders({ Cookie: `tagbook_session=${path.split('/')[2]}` }).get('/api/tags')).status).toBe(
      401,
    )
    await env.DB.prepare('UPDATE user_tokens SET expires_at = ? WHERE user_id = ?')
      .bind(Date.now() - 1, user.id)
      .run()
    expect([(await postForm(path, {})).status, (await user.get('/api/tags')).status]).toEqual([403, 401])
  })

  it.each([
    ['/w/1/tags?a=1', '/w/1/tags?a=1'],
    ['//evil.example', '/'],
    ['https://evil.example/w/', '/'],
  ])('leads from next=%s to %s', async (next, location) => {
    const { headers } = await postForm(`${await linkFor(newAddress(), 'viewer')}?${new URLSearchParams({ next })}`, {})
    expect(headers.get('Location')).toBe(location)
  })
})

it('ends a session on the server when its user signs out', async () => {
  const user = await newMember(await newWorkspace(), 'viewer')
  await user.submit('/sign-out', {})
  expect((await user.get('/api/tags')).status).toBe(401)
})

describe('sign-in mail', () => {
  const mailing = () => ({
    MAIL_PROVIDER: 'resend',
    MAIL_API_KEY: `plain ${crypto.randomUUID()}`,
    MAIL_FROM: 'tagbook@example.com',
  })

  it('goes only to those with an account, three at a time, and the answer does not tell who they are', async () => {
    const [{ email }, bindings] = [await newMember(await newWorkspace(), 'viewer'), mailing()]
    const answers = []
    for (const typed of [newAddress(), ...Array(4).fill(email.toUpperCase())])
      answers.push(await postForm('/sign-in', { email: typed }, {}, bindings))
    expect(answers.map(withoutNonces)).toEqual(Array(5).fill(withoutNonces(answers[0])))
    // The member's first link counts too.
    const { delivered } = await accountOf(bindings.MAIL_API_KEY)
    expect(delivered.map(({ to }) => to)).toEqual([email, email])
    expect(cookieIn(await postForm(/\/sign-in\/\w+/.exec(delivered[0].text)[0], {}))).toBeDefined()
  })

  it("welcomes with a link through the deployment's mail, and without one through a workspace's", async () => {
    const [ws, bindings, first, second] = [await newWorkspace(), mailing(), newAddress(), newAddress()]
    await ws.with(bindings).create('/api/members', { email: first, role: 'viewer' })
    await ws.create('/api/members', { email: second, role: 'viewer' })
    expect((await accountOf(bindings.MAIL_API_KEY)).delivered).toMatchObject([
      { to: first, text: expect.stringMatching(/\/sign-in\/\w{64}/) },
    ])
    expect([
      (await ws.all('/api/sandbox/messages')).length,
      (await lastMessageTo(ws, second)).text.includes('/sign-in/'),
    ]).toEqual([1, false])
  })
})

describe('Google', () => {
  const bindings = {
    GOOGLE_CLIENT_ID: 'client',
    GOOGLE_CLIENT_SECRET: 'google secret',
    GOOGLE_URL: inject('issuer').url,
  }

  async function returnWith(claims, spoiled = {}) {
    const start = await request('/sign-in/google?next=/w/1', {}, bindings)
    const asked = Object.fromEntries(new URL(start.headers.get('Location')).searchParams)
    const query = new URLSearchParams({ state: spoiled.state ?? asked.state, code: JSON.stringify({ asked, claims }) })
    return request(
      `/sign-in/google/callback?${query}`,
      { headers: { Cookie: spoiled.cookie ?? cookieIn(start, 'google') } },
      bindings,
    )
  }

  it('signs in a member whom it vouches for, and no one else', async () => {
    const { email } = await newMember(await newWorkspace(), 'viewer')
    const good = { email, email_verified: true, hd: 'example.org' }
    const answer = await returnWith(good)
    expect([
      answer.headers.get('Location'),
      (await new Client(undefined, { headers: { Cookie: cookieIn(answer) } }).get('/api/tags')).status,
    ]).toEqual(['/w/1', 200])
    const refused = [
      ...[
        { email: newAddress() },
        { email_verified: false },
        { hd: undefined },
        { nonce: 'other' },
        { aud: 'other' },
        { iss: 'https://evil.example' },
      ].map((claims) => returnWith({ ...good, ...claims })),
      returnWith(good, { state: 'other' }),
      returnWith(good, { cookie: '' }),
    ]
    expect((await Promise.all(refused)).map((each) => [each.status, cookieIn(each)])).toEqual(
      Array(8).fill([403, undefined]),
    )
  })

  it('is offered only where it is set up', async () => {
    const offers = async (given) => (await request('/sign-in', {}, given)).body.includes('with Google')
    expect([await offers(bindings), await offers({}), (await request('/sign-in/google')).status]).toEqual([
      true,
      false,
      404,
    ])
  })
})
