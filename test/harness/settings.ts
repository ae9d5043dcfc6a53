export const SETTINGS = {
  RATE_LIMIT: 'off',
  SCRIPTS: 'on',
  SECRET_KEY: 'a-secret-key-that-is-long-enough-too',
  WEBHOOKS_ALLOW_LOOPBACK: 'true',
}
