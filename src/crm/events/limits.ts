// Each is explained in docs/limits.md.
import { MB } from '../../platform/limits'

export const EVENT_PAGE_BYTES = 2 * MB
export const KEEP_EVENTS_DAYS = 90
export const SCANNED_EVENTS = 100_000
export const SCANS_PER_PAGE = 10
