// Each is explained in docs/limits.md.

export const MAX_WEBHOOKS = 10
export const MAX_EVENT_TYPES = 200
export const MAX_URL_LENGTH = 2_000
export const WEBHOOK_TIMEOUT_MS = 10_000
export const WEBHOOK_RETRY_SECONDS = [5, 60, 300, 1_800, 7_200, 18_000, 36_000, 86_400]
export const DELIVERIES_PER_ROUND = 10
export const WEBHOOKS_PER_CRON_RUN = 60
