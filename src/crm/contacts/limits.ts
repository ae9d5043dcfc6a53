// Each is explained in docs/limits.md.
import { KB, MB } from '../../platform/limits'

export const MAX_BULK_BODY_BYTES = 10 * MB
export const MAX_BULK_CONTACTS = 1_000
export const MAX_BULK_IDS = 10_000
export const MAX_OTHER_EMAILS = 20
export const MAX_PHONE_LENGTH = 50
export const MAX_COMPANY_LENGTH = 200
export const MAX_CUSTOM_FIELDS_BYTES = 32 * KB
export const KEYS_PER_READ = 50_000
export const FIRST_SCAN_COST = 25_000
export const MOST_SCANNED_AT_ONCE = 150_000
export const SCAN_CALL_MS = 80
export const TESTED_SHARE = 0.01
export const MIN_SAVED_SCAN_ROWS = 4_000
export const SAVED_ANSWER_SECONDS = 86_400
export const CATCH_UP_COST = 60_000
export const MIN_CHANGES_CAUGHT_UP = 256
export const FACET_ROWS_PER_READ = 25_000
export const MAX_FACETS = 10
export const MAX_FACET_VALUES = 1_000
export const MAX_REASON_LENGTH = 1_000
export const MAX_SEGMENT_DEPTH = 5
export const MAX_SEGMENT_CONDITIONS = 50
export const MAX_SEGMENT_BYTES = 32 * KB
export const MAX_CONDITION_VALUES = 100
export const MAX_CONDITION_LENGTH = 254
export const MAX_CONDITION_DAYS = 36_500
export const MAX_FOLDED_LETTERS = 40
export const MAX_FOLDED_LETTERS_IN_ALL = 300
export const MAX_LETTERS_FOLDED_IN_TEXT = 120
