// Each is explained in docs/limits.md.
import { MB } from '../../platform/limits'

export const MAX_COLUMNS = 500
export const MAX_CELL_LENGTH = 250_000

// Archives and workbooks
export const MAX_UNPACKED_BYTES = 1024 * MB
export const MAX_PACKING_RATIO = 100
export const MAX_ARCHIVE_FILES = 50
export const MAX_ZIP_DIRECTORY_BYTES = 1 * MB
export const MAX_ARCHIVE_READS = 600
export const MAX_SHEETS = 200
export const MAX_CELL_STYLES = 100_000
export const MAX_WORKBOOK_SETTINGS_BYTES = 32 * MB
export const MAX_XML_DEPTH = 64
export const MAX_XML_TEXT_BYTES = 4 * MB

// One slice of the job that reads a large upload
export const TEXT_BLOCK_BYTES = 2 * MB
export const SLICE_TEXT_BYTES = 3 * MB
export const SLICE_LINES = 50_000
export const MAX_SLICE_LINES = 700_000
export const MAX_SLICE_TEXT_BYTES = 64 * MB
export const SLICE_XML_BYTES = 12 * MB
export const SLICE_CELLS = 400_000
export const HELD_STRINGS_LENGTH = 8_000_000
export const CHECK_IN_XML_BYTES = 3 * MB
export const CHECK_IN_COPIED_BYTES = 32 * MB
