// Each is explained in docs/limits.md.

export const MAX_FILE_ROWS = 5_000_000
export const MAX_NEW_TAGS = 1_000
export const MAX_UPLOADS = 60
export const UPLOAD_WINDOW_SECONDS = 600
export const PREVIEW_ROWS = 5
export const SUGGESTION_TTL_SECONDS = 3600
export const SUGGESTION_TIMEOUT_MS = 8_000
