// Each is explained in docs/limits.md.
import { MB } from '../../platform/limits'

export const MAX_SANDBOX_BYTES = 256 * MB
export const KEEP_SANDBOX_DAYS = 7
