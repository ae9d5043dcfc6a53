// The Cloudflare account that a deployment goes to.
import type { Config } from './config.ts'
import { CommandError } from './errors.ts'
import { jsonIn } from './wrangler.ts'

const NO_SUBDOMAIN = 10007
const API_TIMEOUT_MS = 20_000

/** Runs Wrangler as every step of this deployment does, and gives its output. */
type Ask = (args: string[]) => Promise<string>

type Credentials = { token: string } | { key: string; email: string }

/** In Wrangler's order. Its memory of an earlier choice is left out, since nothing shows what that holds. */
export async function chooseAccount(config: Config, ask: Ask): Promise<string> {
  const named = config.account_id || process.env.CLOUDFLARE_ACCOUNT_ID || process.env.CF_ACCOUNT_ID
  if (named) return named
  const output = await ask(['whoami', '--json']).catch((error: unknown) => {
    if (!(error instanceof CommandError && /"loggedIn": ?false/.test(error.message))) throw error
    throw new CommandError('Log in first with `npx wrangler login`, or set CLOUDFLARE_API_TOKEN.')
  })
  const { accounts } = jsonIn<{ accounts: { id: string; name: string }[] }>(output)
  if (accounts.length === 1 && accounts[0]) return accounts[0].id
  const listed = accounts.map(({ id, name }) => `\n  ${id}  ${name}`).join('')
  throw new CommandError(`This login has ${accounts.length} accounts. Name one in CLOUDFLARE_ACCOUNT_ID.${listed}`)
}

/** Wrangler would find this out only after it has created everything and uploaded the Worker. */
export async function requireSubdomain(config: Config, ask: Ask): Promise<void> {
  const isServedThere = config.workers_dev ?? routesOf(config).length === 0
  if (!isServedThere && !config.workflows?.length) return
  if (!(await lacksSubdomain(config, jsonIn(await ask(['auth', 'token', '--json']))))) return
  const need = isServedThere ? 'the Worker would be served at' : 'Workflows need even with routes'
  throw new CommandError(
    `This account has no workers.dev subdomain, which ${need}. Nothing was created. Register one, and deploy again:\nhttps://dash.cloudflare.com/${config.account_id}/workers/onboarding`,
  )
}

/** The address of the first route that leads a whole host to the Worker. */
export function routedUrl(config: Config): string | undefined {
  const hosts = routesOf(config).map((route) => {
    if (typeof route !== 'string' && route.custom_domain) return route.pattern
    return /^(?:https?:\/\/)?([^*/]+)\/\*$/.exec(typeof route === 'string' ? route : route.pattern)?.[1]
  })
  const host = hosts.find(Boolean)
  return host && `https://${host}`
}

function routesOf({ routes, route }: Config): NonNullable<Config['routes']> {
  return routes ?? (route ? [route] : [])
}

/** No command of Wrangler's tells. Only a plain no counts: Wrangler may get through a proxy where this cannot. */
async function lacksSubdomain(config: Config, credentials: Credentials): Promise<boolean> {
  const { CLOUDFLARE_API_BASE_URL, CF_API_BASE_URL, CLOUDFLARE_COMPLIANCE_REGION } = process.env
  const region = (CLOUDFLARE_COMPLIANCE_REGION || config.compliance_region) === 'fedramp_high' ? '.fed' : ''
  const api = CLOUDFLARE_API_BASE_URL || CF_API_BASE_URL || `https://api${region}.cloudflare.com/client/v4`
  const headers: Record<string, string> =
    'token' in credentials
      ? { Authorization: `Bearer ${credentials.token}` }
      : { 'X-Auth-Key': credentials.key, 'X-Auth-Email': credentials.email }
  try {
    const url = `${api}/accounts/${config.account_id}/workers/subdomain`
    const response = await fetch(url, { headers, signal: AbortSignal.timeout(API_TIMEOUT_MS) })
    // Every answer of the API has this envelope.
    const { errors } = (await response.json()) as { errors: { code: number }[] }
    if (response.ok) return false
    if (errors.some(({ code }) => code === NO_SUBDOMAIN)) return true
  } catch {
    // Said below.
  }
  console.error('Could not ask whether the account has a workers.dev subdomain. Wrangler will say if it has none.')
  return false
}
