// Each is explained in docs/limits.md.

export const MAX_COLUMNS = 500
export const MAX_CELL_LENGTH = 250_000
