// Each is explained in docs/limits.md.
import { KB } from '../../platform/limits'

export const MAX_SECRET_LENGTH = 1_000
export const MAX_LOGO_BYTES = 150 * KB
export const MAX_LOGO_PIXELS = 4_000
export const MAX_FOOTER_LENGTH = 1_000
