// Each is explained in docs/limits.md.

export const MAX_SUBJECT_LENGTH = 250
export const MAX_TEXTS_PER_PAGE = 50
export const MAX_MERGE_FIELDS = 100
export const MAX_MESSAGE_LENGTH = 250_000
export const MAIL_TIMEOUT_MS = 20_000

export const MAX_FOREIGN_FIELDS = 10
export const MAIL_BATCH_LENGTH = 2_000_000
