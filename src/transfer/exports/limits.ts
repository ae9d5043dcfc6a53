// Each is explained in docs/limits.md.
import { MB } from '../../platform/limits'

export const MAX_STREAMED_CONTACTS = 1_500_000
export const MAX_CUSTOM_COLUMNS = 200
export const CUSTOM_KEYS_CHUNK = 10_000
export const CUSTOM_KEYS_BYTES = 16 * MB
export const MAX_RUNNING_EXPORTS = 10
export const EXPORT_PAGE_BYTES = 2 * MB
export const EXPORT_PART_BYTES = 4 * MB

// Workbooks
export const MAX_STREAMED_WORKBOOK_CONTACTS = 250_000
export const MAX_SHEET_ROWS = 1_048_576
export const MAX_SHEET_BYTES = 1000 * MB
export const CHECK_IN_PACKED_BYTES = 12 * MB
