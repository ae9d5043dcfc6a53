// OpenID Connect with Google: the code flow, with PKCE, a state and a nonce. The library loads on first use.
import type { AuthorizationServer } from 'oauth4webapi'
import { MAIL_TIMEOUT_MS } from '../../mail/limits'
import type { Bindings } from '../../platform/env'
import { normalizeEmail } from '../../platform/text/email'

/** What the browser keeps while it is away. */
export type Attempt = { state: string; nonce: string; verifier: string }

export function hasGoogle({ GOOGLE_CLIENT_ID, GOOGLE_CLIENT_SECRET }: Bindings): boolean {
  return Boolean(GOOGLE_CLIENT_ID && GOOGLE_CLIENT_SECRET)
}

function serverOf({ GOOGLE_URL: url }: Bindings): AuthorizationServer & { authorization_endpoint: string } {
  return {
    issuer: 'https://accounts.google.com',
    authorization_endpoint: `${url ?? 'https://accounts.google.com'}/o/oauth2/v2/auth`,
    token_endpoint: `${url ?? 'https://oauth2.googleapis.com'}/token`,
  }
}

export async function startGoogle(env: Bindings, redirectUri: string): Promise<{ url: string; attempt: Attempt }> {
  const oauth = await import('oauth4webapi')
  const attempt = {
    state: oauth.generateRandomState(),
    nonce: oauth.generateRandomNonce(),
    verifier: oauth.generateRandomCodeVerifier(),
  }
  const query = new URLSearchParams({
    client_id: env.GOOGLE_CLIENT_ID ?? '',
    redirect_uri: redirectUri,
    response_type: 'code',
    scope: 'openid email',
    prompt: 'select_account',
    state: attempt.state,
    nonce: attempt.nonce,
    code_challenge: await oauth.calculatePKCECodeChallenge(attempt.verifier),
    code_challenge_method: 'S256',
  })
  return { url: `${serverOf(env).authorization_endpoint}?${query}`, attempt }
}

/** The address that Google vouches for, if any. Throws where its answer does not fit the attempt. */
export async function finishGoogle(
  env: Bindings,
  redirectUri: string,
  answer: URLSearchParams,
  attempt: Attempt,
): Promise<string | undefined> {
  const oauth = await import('oauth4webapi')
  const [server, client] = [serverOf(env), { client_id: env.GOOGLE_CLIENT_ID ?? '' }]
  const response = await oauth.authorizationCodeGrantRequest(
    server,
    client,
    oauth.ClientSecretPost(env.GOOGLE_CLIENT_SECRET ?? ''),
    oauth.validateAuthResponse(server, client, answer, attempt.state),
    redirectUri,
    attempt.verifier,
    { signal: AbortSignal.timeout(MAIL_TIMEOUT_MS), [oauth.allowInsecureRequests]: Boolean(env.GOOGLE_URL) },
  )
  const tokens = await oauth.processAuthorizationCodeResponse(server, client, response, {
    expectedNonce: attempt.nonce,
    requireIdToken: true,
  })
  const claims = oauth.getValidatedIdTokenClaims(tokens)
  // Of any other address, Google only knows that the account could once read its mail.
  const isGoogles = Boolean(claims?.hd) || /@(gmail|googlemail)\.com$/i.test(String(claims?.email))
  return claims?.email_verified === true && isGoogles ? normalizeEmail(String(claims.email)) : undefined
}
