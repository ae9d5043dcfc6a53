// On loopback: Google's token endpoint as OpenID Connect and its documentation describe it, and a product's JWKS.
// A test plays the sign-in page, by making a code of what Google would have kept.
import { createHash } from 'node:crypto'
import { text } from 'node:stream/consumers'
import { exportJWK, generateKeyPair, SignJWT } from 'jose'
import { serveOnLoopback } from './loopback.ts'

export default async function start(project) {
  const { publicKey, privateKey } = await generateKeyPair('RS256', { extractable: true })
  const used = new Set()
  const origin = await serveOnLoopback(async (request, response) => {
    const answer = (status, body) =>
      response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body))
    if (request.url === '/jwks') return answer(200, { keys: [await exportJWK(publicKey)] })
    if (request.url !== '/token') return answer(503, {})
    const form = Object.fromEntries(new URLSearchParams(await text(request)))
    const { asked, claims } = JSON.parse(form.code)
    if (form.client_id !== asked.client_id || form.client_secret !== 'google secret')
      return answer(401, { error: 'invalid_client' })
    const isGood =
      form.redirect_uri === asked.redirect_uri &&
      createHash('sha256').update(form.code_verifier).digest('base64url') === asked.code_challenge
    if (!isGood || used.has(form.code)) return answer(400, { error: 'invalid_grant' })
    used.add(form.code)
    const token = new SignJWT({
      iss: 'https://accounts.google.com',
      aud: asked.client_id,
      sub: '1',
      nonce: asked.nonce,
      ...claims,
    })
    const id_token = await token
      .setProtectedHeader({ alg: 'RS256' })
      .setIssuedAt()
      .setExpirationTime('1h')
      .sign(privateKey)
    return answer(200, { access_token: 'a', token_type: 'Bearer', expires_in: 3599, id_token })
  })
  project.provide('issuer', {
    url: origin,
    privateKey: await exportJWK(privateKey),
  })
}
