// Each is explained in docs/limits.md.
import { KB, MB } from '../../platform/limits'

export const MAX_FILE_ROWS = 5_000_000
export const MAX_STORED_BYTES = 2048 * MB
export const MAX_NEW_TAGS = 1_000
export const MAX_UPLOADS = 60
export const UPLOAD_WINDOW_SECONDS = 600
export const PREVIEW_ROWS = 5
export const MAX_WARNINGS = 500
export const MAX_SUBSCRIBED_CATEGORIES = 10
export const MAX_DRY_RUN_ERRORS = 20
export const MAX_ORIGINS_TRIED = 10
export const SUGGESTION_TTL_SECONDS = 3600
export const SUGGESTION_TIMEOUT_MS = 8_000

// Work done in one request
export const MAX_BYTES_READ_AT_ONCE = 4 * MB
export const MAX_ROWS_LENGTH_AT_ONCE = 32_000_000
export const CHECKED_BYTES_IN_REQUEST = 8 * MB

// Work done in one slice of a job
export const DRY_RUN_BYTES_AT_ONCE = 3 * MB
export const CHECKED_BYTES_AT_ONCE = 500 * KB
export const MAX_SLICE_STORED_BYTES = 512 * MB
