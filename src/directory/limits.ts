// Each is explained in docs/limits.md.

export const MAX_SLUG_LENGTH = 63
export const MAX_MEMBERS = 1_000
export const LINK_MINUTES = 15
export const REMEMBERED_KEYS = 2_000
export const REMEMBERED_KEY_MS = 10 * 60_000
export const LISTED_WORKSPACES = 50
export const SEARCHED_WORKSPACES = 5_000
export const WORKSPACES_PER_USER = 200
export const WORKSPACES_PER_USER_AND_DAY = 25
