// JWTs of a product that has its own login. The library loads on first use.
import type { JWTVerifyGetKey } from 'jose'
import { z } from 'zod'
import type { Bindings } from '../../platform/env'
import { describeIssues, TagbookError } from '../../platform/errors'
import { MAX_EMAIL_LENGTH, MIN_ADMIN_TOKEN_LENGTH } from '../../platform/limits'
import { Id, issuesOf, text } from '../../platform/schemas'
import { Role } from '../keys/schemas'

const Claims = z.object({ workspace_id: Id, role: Role, sub: text(MAX_EMAIL_LENGTH).default('') })

export type Claims = z.infer<typeof Claims>

const CLOCK_TOLERANCE_SECONDS = 5

const keySets = new Map<string, JWTVerifyGetKey>()

const refused = (reason: string): TagbookError => new TagbookError('UNAUTHORIZED', `This JWT is refused. ${reason}`)

export function looksLikeJwt(token: string): boolean {
  return /^eyJ[\w-]*\.[\w-]+\.[\w-]*$/.test(token)
}

/** Gives the claims, or the error to answer with. */
export async function verifyJwt(env: Bindings, token: string): Promise<Claims | TagbookError> {
  const {
    JWT_ISSUER: issuer,
    JWT_AUDIENCE: audience,
    JWT_SECRET: secret = '',
    JWT_JWKS_URL: url,
    JWT_ALGORITHMS: listed,
  } = env
  if (!issuer || !audience || !(url ? URL.canParse(url) : secret.length >= MIN_ADMIN_TOKEN_LENGTH)) {
    return refused(
      `To take JWTs, set JWT_ISSUER, JWT_AUDIENCE, and JWT_JWKS_URL or a JWT_SECRET of ${MIN_ADMIN_TOKEN_LENGTH} characters or more.`,
    )
  }
  const { jwtVerify, createRemoteJWKSet, errors } = await import('jose')
  if (url && !keySets.has(url)) keySets.set(url, createRemoteJWKSet(new URL(url)))
  const key = keySets.get(url ?? '') ?? (() => new TextEncoder().encode(secret))
  const algorithms = listed?.match(/\w+/g) ?? (url ? ['RS256', 'ES256', 'EdDSA'] : ['HS256'])
  try {
    const { payload } = await jwtVerify(token, key, {
      issuer,
      audience,
      algorithms,
      requiredClaims: ['exp'],
      clockTolerance: CLOCK_TOLERANCE_SECONDS,
    })
    const { data, error } = Claims.safeParse(payload)
    return data ?? refused(`Its claims do not fit: ${describeIssues(issuesOf(error))}.`)
  } catch (error) {
    const isOfToken =
      error instanceof errors.JOSEError &&
      !['ERR_JWKS_TIMEOUT', 'ERR_JWKS_INVALID', 'ERR_JOSE_GENERIC'].includes(error.code)
    if (isOfToken || !url) return refused(isOfToken ? `${error.message}.` : 'It cannot be checked with a secret.')
    return new TagbookError('UNAVAILABLE', 'The keys at JWT_JWKS_URL could not be read. Try again shortly.')
  }
}
