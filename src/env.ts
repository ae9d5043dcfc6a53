/** What wrangler.toml and the Worker's secrets provide. */
export type Bindings = {
  DB: D1Database
  CACHE: KVNamespace
  KEY_RATE_LIMIT?: RateLimit
  ADDRESS_RATE_LIMIT?: RateLimit
  ADMIN_TOKEN?: string
  CORS_ORIGINS?: string
  /** `off` turns both rate limits off. */
  RATE_LIMIT?: string
}
