// Each is explained in docs/limits.md.
import { KB, MB } from '../../platform/limits'

export const MAX_DETAILS_BYTES = 32 * KB
export const TIMELINE_PAGE_BYTES = 2 * MB
