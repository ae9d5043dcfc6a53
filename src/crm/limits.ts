// Each is explained in docs/limits.md.

export const MAX_SEARCH_LENGTH = 256
export const MAX_TAG_IDS = 100
export const MAX_NOTES_LENGTH = 10_000

export const MAX_CHOSEN_COLUMNS = 250
