// Each is explained in docs/limits.md.

export const MAX_WARNED_LINES = 10
export const MAX_WARNED_NAMES = 20
export const REMEMBERED_ADDRESSES = 2_500
export const MAX_SUGGESTED_OPTIONS = 20
export const MAX_SUGGESTED_OPTION_LENGTH = 50
