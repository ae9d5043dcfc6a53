// Each is explained in docs/limits.md.

export const MAX_SECRET_LENGTH = 1_000
