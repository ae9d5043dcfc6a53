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
export const KEYS_PER_READ = 50_000
export const BITMAP_ROWS_PER_READ = 3_600
export const EVENT_PAGE_BYTES = 2 * MB

// Imports
export const MAX_FILE_BYTES = 100 * MB
export const MAX_FILE_ROWS = 5_000_000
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
export const CUSTOM_KEYS_BYTES = 16 * MB
export const MAX_RUNNING_EXPORTS = 10
export const EXPORT_PAGE_BYTES = 2 * MB
export const EXPORT_PART_BYTES = 4 * MB

// Jobs
export const KEEP_FILES_DAYS = 7
export const STALL_SECONDS = 120
export const MAX_JOB_RESTARTS = 10
export const JOBS_PER_CRON_RUN = 20
export const JOB_STEP_CALLS = 40
export const JOB_STEP_MS = 120_000
export const LONGEST_JOB_SLEEP_MS = 60_000
export const JOB_STEPS_PER_INSTANCE = 50

// Adopting tags
export const MAX_ADOPTING_WORKSPACES = 300
export const ADOPTION_CHUNK = 1_000

// Field definitions, stages and segments
export const MAX_FIELDS = 200
export const MAX_OPTIONS = 200
export const MAX_DOCUMENT_BYTES = 256 * KB
export const MAX_STAGES = 20
export const MAX_FORMER_STAGE_NAMES = 10
export const MAX_REASON_LENGTH = 1_000
export const MAX_SEGMENT_DEPTH = 5
export const MAX_SEGMENT_CONDITIONS = 50
export const MAX_SEGMENT_BYTES = 32 * KB
export const MAX_CONDITION_VALUES = 100
export const MAX_CONDITION_LENGTH = 254
export const MAX_FOLDED_LETTERS = 40
export const MAX_FOLDED_LETTERS_IN_ALL = 300
export const SORTED_LENGTH = 200
export const PREVIEW_CONTACTS = 10

// The timeline and stats
export const MAX_DETAILS_BYTES = 32 * KB
export const TIMELINE_PAGE_BYTES = 2 * MB
export const MAX_STATS_DAYS = 366
export const STATS_TOP = 100
export const RECENT_ACTIVITY = 10

// Webhooks and the audit log
export const MAX_WEBHOOKS = 10
export const MAX_EVENT_TYPES = 200
export const MAX_URL_LENGTH = 2_000
export const MAX_SECRET_LENGTH = 1_000
export const WEBHOOK_TIMEOUT_MS = 10_000
export const WEBHOOK_RETRY_SECONDS = [5, 60, 300, 1_800, 7_200, 18_000, 36_000, 86_400]
export const DELIVERIES_PER_ROUND = 10
export const WEBHOOKS_PER_CRON_RUN = 60
export const KEEP_EVENTS_DAYS = 90

// Mail
export const MAX_CATEGORIES = 50
export const MAX_SUBJECT_LENGTH = 250
export const MAX_TEMPLATE_LENGTH = 50_000
export const MAX_TEXTS_PER_PAGE = 50
export const MAX_MERGE_FIELDS = 100
export const MAX_MESSAGE_LENGTH = 250_000
export const MAIL_BATCH_LENGTH = 2_000_000
export const MAX_AUDIENCE_FILTERS = 10
export const AUDIENCE_CHUNK = 25_000
export const MAX_TEST_RECIPIENTS = 5
export const MAX_SCHEDULE_DAYS = 366
export const MAIL_TIMEOUT_MS = 20_000
export const MAX_ATTACHMENT_BYTES = 1 * MB
export const DIGESTS_PER_CRON_RUN = 10
export const MAX_SANDBOX_BYTES = 256 * MB
export const KEEP_SANDBOX_DAYS = 7
export const MAX_FORM_BYTES = 1 * MB

// Suppression lists, and one person's data

export const MAX_OPT_OUT_ROWS = 1_000_000
export const OPT_OUTS_PER_READ = 10_000
export const MAX_LISTED_FAILURES = 100
export const MAX_SEARCHED_FILES = 300
export const MAX_SEARCHED_BYTES = 300 * MB
export const EVENTS_PER_SEARCH = 20_000
export const SANDBOX_MESSAGES_PER_READ = 10

// People
export const MAX_MEMBERS = 1_000
export const MAX_NAMED_KEYS = 100
export const LINK_MINUTES = 15
export const INVITATION_DAYS = 3
export const MAX_LINKS_AT_A_TIME = 3
export const SESSION_DAYS = 30
export const LISTED_WORKSPACES = 50

// Idempotency keys
export const MAX_IDEMPOTENCY_KEY_LENGTH = 255
export const KEEP_RECEIPTS_HOURS = 24
export const HOLD_RECEIPT_SECONDS = 20
export const WAIT_FOR_ANSWER_MS = 3_000
export const MAX_REPLAYED_BYTES = 1 * MB

// Backups, moves and checks
export const DUMP_PAGE_BYTES = 1 * MB
export const MAX_BACKUP_LINE_LENGTH = 16 * MB
export const MOVE_GRACE_MS = 1_000
export const CHECK_CALLS = 40
export const RECOUNTED_LINKS = 500_000

// The doctor
export const CRON_START_MINUTES = 15
export const CRON_LATE_MINUTES = 5

// Caches
export const HELD_BITMAP_BYTES = 8 * MB
export const MIN_HELD_BITMAP_BLOCKS = 32
export const COUNT_TTL_SECONDS = 300
export const CACHE_TIMEOUT_MS = 500
