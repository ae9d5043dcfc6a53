// Each is explained in docs/limits.md.
import { KB, MB } from '../platform/limits'

export const MAX_CODE_LENGTH = 50_000
export const MAX_SCRIPTS_PER_PAGE = 50

// The engine
export const MAX_WORK = 5_000
export const PROMISES_PER_UNIT_OF_WORK = 500
export const MAX_COMPUTING_SECONDS = 20
export const MEMORY_BYTES = 32 * MB
export const STACK_BYTES = 256 * KB
export const ENGINES_AT_ONCE = 2
export const MAX_CALL_LENGTH = 256 * KB
export const MAX_ANSWER_LENGTH = 2 * MB

// A run
export const MAX_RUN_SECONDS = 300
export const MAX_CTX_CALLS = 1_000
export const RUN_SHARE_OF_D1_CALLS = 0.8
export const MAX_MAIL_PER_RUN = 100
export const MAX_CONTACTS_PER_CALL = 5_000
export const MAX_LOG_LINES = 1_000
export const MAX_LOG_BYTES = 100 * KB
export const MAX_ERROR_LENGTH = 2_000
export const MAX_SUMMARY_LENGTH = 200
export const SIGN_OF_LIFE_MS = 5_000
export const DEAD_AFTER_MS = 20_000

// The history
export const KEEP_RUNS_DAYS = 30
export const KEPT_RUNS_PER_SCRIPT = 100
export const SCRIPTS_PER_CRON_RUN = 20
export const RUNS_EXPIRED_AT_ONCE = 200
