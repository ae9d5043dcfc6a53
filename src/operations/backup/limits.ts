// Each is explained in docs/limits.md.
import { MB } from '../../platform/limits'

export const MAX_BACKUP_LINE_LENGTH = 16 * MB
