import type { Bindings } from '../../platform/env'
import { MIN_ADMIN_TOKEN_LENGTH } from '../../platform/limits'
import { examine, failed, ok, skipped, type Verdict, warning } from './finding'
import type { Finding } from './schemas'

// No workspace's key in KV or R2 looks like this.
const UNUSED_KEY = 'doctor'

const SET_TOGETHER = [
  ['MAIL_PROVIDER', 'MAIL_API_KEY', 'MAIL_FROM'],
  ['GOOGLE_CLIENT_ID', 'GOOGLE_CLIENT_SECRET'],
] as const

const unbound = (what: string): string => `${what} is not bound. Add it to wrangler.toml, and deploy again.`

/** All but D1. `ADMIN_TOKEN` has let the caller in, and so is in order. */
export function examineBindings(env: Bindings): Promise<Finding[]> {
  return Promise.all([
    examine('CACHE', () => judgeCache(env)),
    examine('FILES, JOBS', () => judgeJobs(env)),
    examine('rate limits', () => judgeRateLimits(env)),
    examine('SECRET_KEY', () => judgeSecretKey(env)),
    examine('settings', () => judgeSettings(env)),
  ])
}

async function judgeCache({ CACHE }: Bindings): Promise<Verdict> {
  if (!CACHE) return failed(unbound('The KV namespace CACHE'))
  await CACHE.get(UNUSED_KEY)
  return ok('KV answers.')
}

async function judgeJobs({ FILES, JOBS }: Bindings): Promise<Verdict> {
  if (!FILES && !JOBS) return skipped('This is the core alone, without imports, export jobs and campaigns.')
  if (!FILES || !JOBS) return failed(unbound(FILES ? 'The Workflow JOBS' : 'The R2 bucket FILES'))
  await FILES.list({ prefix: UNUSED_KEY, limit: 1 })
  return ok('R2 answers, and the Workflow is bound.')
}

async function judgeRateLimits(env: Bindings): Promise<Verdict> {
  if (env.RATE_LIMIT === 'off') return warning('They are off. Remove the setting RATE_LIMIT to turn them on.')
  for (const name of ['KEY_RATE_LIMIT', 'ADDRESS_RATE_LIMIT'] as const) {
    if (!env[name]) return warning(unbound(`The rate limit ${name}`))
    await env[name].limit({ key: UNUSED_KEY })
  }
  return ok('Both answer.')
}

function judgeSecretKey({ SECRET_KEY = '' }: Bindings): Verdict {
  if (SECRET_KEY.trim().length >= MIN_ADMIN_TOKEN_LENGTH) return ok('It is set.')
  return failed(
    `Webhooks and mail providers need it, with ${MIN_ADMIN_TOKEN_LENGTH} characters or more. Set it with \`wrangler secret put SECRET_KEY\`.`,
  )
}

function judgeSettings(env: Bindings): Verdict {
  const url = env.PUBLIC_URL?.trim()
  if (url && !['http:', 'https:'].includes(URL.parse(url)?.protocol ?? '')) {
    return failed('PUBLIC_URL is no URL, so links in mail lead nowhere. Set one like https://contacts.example.com.')
  }
  for (const names of SET_TOGETHER) {
    const [set, unset] = [names.filter((name) => env[name]), names.filter((name) => !env[name])]
    if (set.length > 0 && unset.length > 0) return warning(`${set[0]} needs ${unset.join(' and ')} to be set too.`)
  }
  return ok('They fit together.')
}
