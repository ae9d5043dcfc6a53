// Each is explained in docs/limits.md.
import { KB } from '../platform/limits'

export const MAX_AUTOMATIONS = 100
export const AUTOMATIONS_PER_PAGE = 50
export const MAX_STEPS = 30
export const MAX_STEP_ID_LENGTH = 32
export const MAX_REMOVED_STEPS = 500
export const MAX_AUTOMATION_BYTES = 256 * KB
export const MAX_WAIT_DAYS = 3_660
export const MAX_LOOP_DEPTH = 5
export const BACKLOG_PER_MINUTE = 100
export const MAX_CLOCK_DAYS = 3_660
export const DRY_RUN_PEOPLE = 20
export const NAMED_IN_A_NOTICE = 25
export const MAX_NOTICE_LENGTH = 1_000
export const COPIES_AT_ONCE = 200
export const STEPS_ON_ENTERING = 3
export const EVENTS_AT_ONCE = 200
export const WAIT_FOR_TAG_MS = 5 * 60_000
export const RUNNER_LEASE_MS = 30_000
export const RUNNER_WORK_MS = 8_000
export const RUNNERS_PER_CRON_RUN = 100
