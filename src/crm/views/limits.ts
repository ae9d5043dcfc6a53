// Each is explained in docs/limits.md.

export const MAX_VIEWS = 50
export const MAX_COLUMN_WIDTH = 2_000
