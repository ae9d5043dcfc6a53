// Each is explained in docs/limits.md.
import { MB } from '../../platform/limits'

export const MAX_ATTACHMENT_BYTES = 1 * MB
export const DIGESTS_PER_CRON_RUN = 10
