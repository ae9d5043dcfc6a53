// Each is explained in docs/limits.md.

export const CRON_START_MINUTES = 15
export const CRON_LATE_MINUTES = 5
