// Each is explained in docs/limits.md.
import { MB } from '../../platform/limits'

export const MAX_SEARCHED_FILES = 300
export const MAX_SEARCHED_BYTES = 300 * MB
export const EVENTS_PER_SEARCH = 20_000
export const SANDBOX_MESSAGES_PER_READ = 10
