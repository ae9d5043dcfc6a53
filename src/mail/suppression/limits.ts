// Each is explained in docs/limits.md.

export const MAX_OPT_OUT_ROWS = 1_000_000
export const OPT_OUTS_PER_READ = 10_000
export const MAX_LISTED_FAILURES = 100
