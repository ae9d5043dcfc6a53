// Each is explained in docs/limits.md.

export const MAX_STATS_DAYS = 366
export const STATS_TOP = 100
export const RECENT_ACTIVITY = 10
