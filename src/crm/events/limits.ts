// Each is explained in docs/limits.md.
import { MB } from '../../platform/limits'

export const EVENT_PAGE_BYTES = 2 * MB
export const KEEP_EVENTS_DAYS = 90
