/** What wrangler.toml and the Worker's secrets provide. */
export type Bindings = {
  DB: D1Database
  CACHE: KVNamespace
  /** Imports and export jobs need these two. Nothing else does. */
  FILES?: R2Bucket
  JOBS?: Workflow<{ id: string }>
  KEY_RATE_LIMIT?: RateLimit
  ADDRESS_RATE_LIMIT?: RateLimit
  ADMIN_TOKEN?: string
  CORS_ORIGINS?: string
  /** `off` turns the rate limits off. */
  RATE_LIMIT?: string
  /** With this, column headers that the rules do not know are sent to Anthropic for a suggestion. */
  IMPORT_ANTHROPIC_KEY?: string
  IMPORT_ANTHROPIC_MODEL?: string
  IMPORT_ANTHROPIC_URL?: string
}
