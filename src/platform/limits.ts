// The limits that features share. Each is explained in docs/limits.md. Lengths of text count Unicode code points.
export const KB = 1024
export const MB = 1024 * KB

// Requests
export const MAX_BODY_BYTES = 1 * MB
export const MAX_FORM_BYTES = 1 * MB
export const MAX_DISCARDED_BYTES = 100 * MB
export const MAX_JSON_DEPTH = 32
export const MAX_JSON_LIST_LENGTH = 20_000
export const MAX_JSON_VALUES = 500_000
export const MAX_REPORTED_ISSUES = 20
export const MIN_ADMIN_TOKEN_LENGTH = 32

// Lists
export const DEFAULT_PAGE_SIZE = 50
export const MAX_PAGE_SIZE = 500

// Fields
export const MAX_NAME_LENGTH = 100
export const MAX_EMAIL_LENGTH = 254
export const MAX_TAGS_PER_CONTACT = 1_000

// Work done in one request
export const MAX_D1_CALLS = 1_000
export const MAX_D1_PARAMETERS = 100
export const SPARE_D1_SHARE = 0.05
export const D1_RETRIES = 2
export const MAX_D1_VALUE_BYTES = 1_900_000
export const LONG_CALL_MS = 10
export const GIVE_WAY_MS = 2
export const MAX_WRITE_ATTEMPTS = 20
export const CHUNK_LINKS = 5_000
export const CHUNK_CONTACTS = 2_500
export const CHUNK_BYTES = 1 * MB

// Files
export const MAX_FILE_BYTES = 100 * MB
export const MAX_FILENAME_LENGTH = 200

// Jobs
export const KEEP_FILES_DAYS = 7
export const STALL_SECONDS = 120
export const MAX_JOB_RESTARTS = 10
export const JOBS_PER_CRON_RUN = 20
export const JOB_STEP_CALLS = 40
export const JOB_STEP_MS = 120_000
export const JOB_STEPS_PER_INSTANCE = 50

// The layout
export const MAX_DOCUMENT_BYTES = 256 * KB
export const MAX_STAGES = 20

// Idempotency keys
export const MAX_IDEMPOTENCY_KEY_LENGTH = 255
export const KEEP_RECEIPTS_HOURS = 24
export const HOLD_RECEIPT_SECONDS = 20
export const WAIT_FOR_ANSWER_MS = 3_000
export const MAX_REPLAYED_BYTES = 1 * MB

// Copying and checking a book
export const DUMP_PAGE_BYTES = 1 * MB
export const RECOUNTED_LINKS = 500_000

// Packed columns
export const SORTED_LENGTH = 200
export const MIN_LOGGED_CONTACTS = 2_048
export const UNPACKED_CHANGES = 128
export const MAX_PACKED_VALUE_BYTES = 2_000
export const MAX_PACKED_TEXT_BYTES = 256 * KB
export const MAX_PACKED_ITEMS = 255
export const PACKED_COLUMNS_PER_STEP = 32
export const PACKED_BLOCKS_PER_STEP = 16
export const PACKED_VALUES_PER_STEP = 100_000
export const PACKED_BYTES_PER_STEP = 4 * MB
export const PACKING_STEPS_IN_A_CHANGE = 3
export const PACKING_MS = 15_000
export const PACKING_LEASE_MS = 5_000

// Reading indexes
export const BITMAP_ROWS_PER_READ = 3_600
export const LIST_PARTS_PER_READ = 100
export const COLUMN_BYTES_PER_READ = 4 * MB
export const BYTES_BEING_READ = 6 * MB
export const LARGE_READ_MS = 5_000

// Caches
export const HELD_BYTES = 24 * MB
export const MAX_HELD_COLUMN_BYTES = 12 * MB
export const MAX_HELD_BITMAPS = 100
export const MIN_HELD_BLOCKS = 32
export const COUNT_TTL_SECONDS = 300
export const CACHE_TIMEOUT_MS = 500
