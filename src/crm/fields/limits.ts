// Each is explained in docs/limits.md.

export const MAX_FIELDS = 200
export const MAX_OPTIONS = 200
export const MAX_FORMER_STAGE_NAMES = 10
