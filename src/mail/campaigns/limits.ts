// Each is explained in docs/limits.md.
import { KB } from '../../platform/limits'

export const LONGEST_JOB_SLEEP_MS = 60_000
export const MAX_AUDIENCE_RULES_BYTES = 32 * KB
export const MAX_AUDIENCE_FILTERS = 10

export const MAX_TEST_RECIPIENTS = 5
export const MAX_SCHEDULE_DAYS = 366
