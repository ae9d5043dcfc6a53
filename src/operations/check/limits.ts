// Each is explained in docs/limits.md.

export const CHECK_CALLS = 40
