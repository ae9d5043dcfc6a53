import { generateKeyPair, importJWK, SignJWT, UnsecuredJWT } from 'jose'
import { describe, expect, inject, it } from 'vitest'
import { Client, newWorkspace } from '../../../test/harness/client'

const SECRET = 'a secret of the product, and long enough'
const ISSUER = { JWT_ISSUER: 'https://app.example', JWT_AUDIENCE: 'tagbook' }
const { url, privateKey } = inject('issuer')

const bySecret =
  (secret = SECRET, alg = 'HS256') =>
  (claims) =>
    new SignJWT(claims).setProtectedHeader({ alg }).sign(new TextEncoder().encode(secret))
const byKey = (key) => async (claims) => new SignJWT(claims).setProtectedHeader({ alg: 'RS256' }).sign(await key())

const KINDS = [
  {
    name: 'a secret',
    bindings: { ...ISSUER, JWT_SECRET: SECRET },
    sign: bySecret(),
    forgers: [bySecret(`${SECRET}!`), bySecret(SECRET, 'HS512')],
  },
  {
    name: 'a JWKS',
    bindings: { ...ISSUER, JWT_JWKS_URL: `${url}/jwks` },
    sign: byKey(() => importJWK(privateKey, 'RS256')),
    forgers: [byKey(async () => (await generateKeyPair('RS256')).privateKey), bySecret(privateKey.n)],
  },
]

const claimsFor = ({ id }) => ({
  iss: ISSUER.JWT_ISSUER,
  aud: 'tagbook',
  exp: Date.now() / 1000 + 60,
  sub: 'user 7',
  workspace_id: id,
  role: 'member',
})

describe.each(KINDS)('with $name', ({ bindings, sign, forgers }) => {
  const holder = async (claims, signer = sign) => new Client(await signer(claims), { bindings })

  it('lets its holder into the workspace that it names, with its role', async () => {
    const [ws, other] = [await newWorkspace(), await newWorkspace()]
    const client = await holder(claimsFor(ws))
    await client.tag('vip')
    expect((await ws.all('/api/events'))[0].actor).toEqual({ type: 'token', id: null, name: 'user 7' })
    const refused = [
      client.get('/api/keys'),
      client.get('/api/workspaces'),
      client.withHeaders({ 'X-Workspace-Id': other.id }).get('/api/tags'),
    ]
    expect((await Promise.all(refused)).map(({ status }) => status)).toEqual([403, 403, 404])
  })

  it('checks signature, algorithm, issuer, audience, expiry and claims', async () => {
    const good = claimsFor(await newWorkspace())
    const faults = [
      { iss: 'other' },
      { aud: 'other' },
      { aud: undefined },
      { exp: Date.now() / 1000 - 60 },
      { exp: undefined },
      { role: 'owner' },
      { workspace_id: undefined },
    ]
    const clients = [
      ...faults.map((fault) => holder({ ...good, ...fault })),
      ...[...forgers, (claims) => new UnsecuredJWT(claims).encode()].map((forger) => holder(good, forger)),
    ]
    const answers = await Promise.all(clients.map(async (client) => (await client).get('/api/tags')))
    expect(answers.map(({ status }) => status)).toEqual(Array(10).fill(401))
    expect(answers[3].body.message).toContain('"exp"')
  })

  it('acts once where a request is repeated with a fresh token', async () => {
    const ws = await newWorkspace()
    for (const jti of ['a', 'b'])
      await (await holder({ ...claimsFor(ws), jti })).withHeaders({ 'Idempotency-Key': 'k' }).tag('vip')
    expect(await ws.tagCounts()).toEqual({ vip: 0 })
  })
})

it('takes none without the settings, and answers 503 while the keys cannot be read', async () => {
  const token = await KINDS[1].sign(claimsFor(await newWorkspace()))
  const settings = [
    {},
    { JWT_JWKS_URL: `${url}/jwks` },
    { ...ISSUER, JWT_SECRET: 'short' },
    { ...ISSUER, JWT_JWKS_URL: `${url}/down` },
  ]
  expect(
    await Promise.all(
      settings.map(async (bindings) => (await new Client(token, { bindings }).get('/api/tags')).status),
    ),
  ).toEqual([401, 401, 401, 503])
})
