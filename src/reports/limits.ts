// Each is explained in docs/limits.md.

export const DEFAULT_REPORT_DAYS = 30
export const MAX_REPORT_DAYS = 366
export const DEFAULT_REPORT_PAGE = 20
export const MAX_REPORT_PAGE = 100
export const MAX_SEGMENTS_ON_PAGE = 20
export const MAX_COMPARED_SEGMENTS = 10
export const REPORT_ROWS_PER_READ = 25_000
export const MESSAGES_PER_PAGE = 1_000_000
export const MAX_LISTED_PROGRAMS = 500
export const BREAKDOWN_TOP = 100
export const MAX_BREAKDOWN_VALUES = 50_000

// Snapshots of segments
export const SNAPSHOT_HOUR = 23
export const KEEP_SIZES_DAYS = 1_100
export const SNAPSHOT_CALLS_SHARE = 0.3
export const SNAPSHOT_MS = 10_000
export const SNAPSHOT_RETRY_MS = 10 * 60_000
export const SNAPSHOTS_PER_READ = 50
