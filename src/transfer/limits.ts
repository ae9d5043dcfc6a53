// Each is explained in docs/limits.md.

export const MAX_HEADER_LENGTH = 200
export const MAX_ROW_LENGTH = 500_000
export const HEAD_LINES = 200
export const PREVIEW_CELL_LENGTH = 200
