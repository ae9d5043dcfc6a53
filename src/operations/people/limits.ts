// Each is explained in docs/limits.md.

export const MAX_NAMED_KEYS = 100
export const INVITATION_DAYS = 3
export const MAX_LINKS_AT_A_TIME = 3
export const SESSION_DAYS = 30
