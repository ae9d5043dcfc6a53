// Each is explained in docs/limits.md.

export const MAX_MERGE_SOURCES = 20
