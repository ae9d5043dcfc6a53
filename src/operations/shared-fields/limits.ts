// Each is explained in docs/limits.md.
import { KB } from '../../platform/limits'

export const MAX_SHARED_FIELDS = 50
export const MAX_SHARED_FIELDS_BYTES = 64 * KB
export const WORKSPACES_PER_ROUND = 200
export const WORKSPACES_AT_ONCE = 5
export const SPREADING_MS = 10_000
export const SHARE_OF_CALLS = 0.5
export const LISTED_WITHHOLDERS = 100
export const CALLS_PER_RUNNER = 50
