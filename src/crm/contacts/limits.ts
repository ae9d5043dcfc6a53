// Each is explained in docs/limits.md.
import { KB, MB } from '../../platform/limits'

export const MAX_BULK_BODY_BYTES = 10 * MB
export const MAX_BULK_CONTACTS = 1_000
export const MAX_BULK_IDS = 10_000
export const MAX_PHONE_LENGTH = 50
export const MAX_COMPANY_LENGTH = 200
export const MAX_CUSTOM_FIELDS_BYTES = 32 * KB
export const KEYS_PER_READ = 50_000
export const BITMAP_ROWS_PER_READ = 3_600
export const MAX_REASON_LENGTH = 1_000
export const MAX_SEGMENT_DEPTH = 5
export const MAX_SEGMENT_CONDITIONS = 50
export const MAX_SEGMENT_BYTES = 32 * KB
export const MAX_CONDITION_VALUES = 100
export const MAX_CONDITION_LENGTH = 254
export const MAX_CONDITION_DAYS = 36_500
export const MAX_FOLDED_LETTERS = 40
export const MAX_FOLDED_LETTERS_IN_ALL = 300
