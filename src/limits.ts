// Every limit, each explained in docs/limits.md. Lengths of text count Unicode code points.
const KB = 1024
const MB = 1024 * KB

// Requests
export const MAX_BODY_BYTES = 1 * MB
export const MAX_BULK_BODY_BYTES = 10 * MB
export const MAX_DISCARDED_BYTES = 100 * MB
export const MAX_JSON_DEPTH = 32
export const MAX_JSON_LIST_LENGTH = 20_000
export const MAX_JSON_VALUES = 500_000
export const MAX_REPORTED_ISSUES = 20
export const MIN_ADMIN_TOKEN_LENGTH = 32

// Lists and filters
export const DEFAULT_PAGE_SIZE = 50
export const MAX_PAGE_SIZE = 500
export const MAX_SEARCH_LENGTH = 256
export const MAX_TAG_IDS = 100
export const MAX_BULK_CONTACTS = 1_000
export const MAX_BULK_IDS = 10_000

// Fields
export const MAX_NAME_LENGTH = 100
export const MAX_SLUG_LENGTH = 63
export const MAX_COLOR_LENGTH = 20
export const MAX_EMOJI_LENGTH = 10
export const MAX_EMAIL_LENGTH = 254
export const MAX_PHONE_LENGTH = 50
export const MAX_COMPANY_LENGTH = 200
export const MAX_NOTES_LENGTH = 10_000
export const MAX_CUSTOM_FIELDS_BYTES = 32 * KB
export const MAX_TAGS_PER_CONTACT = 1_000

// Work done in one request
export const MAX_D1_CALLS = 950
export const MAX_D1_VALUE_BYTES = 1_900_000
export const LONG_CALL_MS = 10
export const GIVE_WAY_MS = 2
export const MAX_WRITE_ATTEMPTS = 20
export const CHUNK_LINKS = 5_000
export const CHUNK_CONTACTS = 2_500
export const CHUNK_BYTES = 1 * MB
export const KEYS_PER_READ = 50_000
export const BITMAP_ROWS_PER_READ = 3_600
export const EVENT_PAGE_BYTES = 2 * MB

// Imports
export const MAX_FILE_BYTES = 100 * MB
export const MAX_FILENAME_LENGTH = 200
export const MAX_COLUMNS = 500
export const MAX_HEADER_LENGTH = 200
export const MAX_CELL_LENGTH = 250_000
export const MAX_ROW_LENGTH = 500_000
export const MAX_NEW_TAGS = 1_000
export const MAX_UPLOADS = 60
export const UPLOAD_WINDOW_SECONDS = 600
export const HEAD_LINES = 200
export const PREVIEW_ROWS = 5
export const PREVIEW_CELL_LENGTH = 200
export const SUGGESTION_TTL_SECONDS = 3600
export const SUGGESTION_TIMEOUT_MS = 8_000

// Exports
export const MAX_STREAMED_CONTACTS = 1_500_000
export const MAX_CUSTOM_COLUMNS = 200
export const CUSTOM_KEYS_CHUNK = 10_000
export const EXPORT_PAGE_BYTES = 2 * MB
export const EXPORT_PART_BYTES = 4 * MB

// Jobs
export const KEEP_FILES_DAYS = 7
export const STALL_SECONDS = 120
export const MAX_JOB_RESTARTS = 10
export const JOBS_PER_CRON_RUN = 20
export const JOB_STEP_CALLS = 40
export const JOB_STEPS_PER_INSTANCE = 50

// Adopting tags
export const MAX_ADOPTING_WORKSPACES = 300
export const ADOPTION_CHUNK = 1_000

// The count cache
export const COUNT_TTL_SECONDS = 300
export const CACHE_TIMEOUT_MS = 500
