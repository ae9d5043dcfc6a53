// Each is explained in docs/limits.md.

export const MAX_CATEGORIES = 50
