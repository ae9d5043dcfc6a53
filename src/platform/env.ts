/** What wrangler.toml and the Worker's secrets provide. */
export type Bindings = {
  /** The directory, and by default the workspaces' data. */
  DB: D1Database
  /** More databases for workspaces. */
  [database: `DB_${string}`]: D1Database | undefined
  CACHE: KVNamespace
  /** Imports, export jobs and campaigns need these two. Nothing else does. */
  FILES?: R2Bucket
  JOBS?: Workflow<JobParams>
  KEY_RATE_LIMIT?: RateLimit
  ADDRESS_RATE_LIMIT?: RateLimit
  ADMIN_TOKEN?: string
  /** Encrypts the secrets that workspaces store. */
  SECRET_KEY?: string
  /** `true` lets webhooks go to this machine. For development. */
  WEBHOOKS_ALLOW_LOOPBACK?: string
  /** `on` lets workspaces' admins run scripts. docs/scripts.md says what that risks. */
  SCRIPTS?: string
  /** `50` on Cloudflare's free plan. */
  D1_CALLS_PER_REQUEST?: string
  /** Where links in mail lead. By default, to the origin of the request that sent it. */
  PUBLIC_URL?: string
  /** The deployment's own mail, for sign-in links: `resend` or `mailersend`, its key, and the sender's address. */
  MAIL_PROVIDER?: string
  MAIL_API_KEY?: string
  MAIL_FROM?: string
  GOOGLE_CLIENT_ID?: string
  GOOGLE_CLIENT_SECRET?: string
  /** Whose JWTs the API takes. They are signed with the secret, or with a key of the JWKS. */
  JWT_ISSUER?: string
  JWT_AUDIENCE?: string
  JWT_SECRET?: string
  JWT_JWKS_URL?: string
  JWT_ALGORITHMS?: string
  /** In place of the providers' own addresses, for tests. */
  RESEND_URL?: string
  MAILERSEND_URL?: string
  GOOGLE_URL?: string
  CORS_ORIGINS?: string
  /** `off` turns the rate limits off. */
  RATE_LIMIT?: string
  /** With this, column headers that the rules do not know are sent to Anthropic for a suggestion. */
  IMPORT_ANTHROPIC_KEY?: string
  IMPORT_ANTHROPIC_MODEL?: string
  IMPORT_ANTHROPIC_URL?: string
}

export type JobParams = { id: string; database: string }
