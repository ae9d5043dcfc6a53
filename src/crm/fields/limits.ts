// Each is explained in docs/limits.md.

export const MAX_FIELDS = 200
export const MAX_OPTIONS = 200
export const SHARING_RECORD_BYTES = 24_000
export const MAX_FORMER_STAGE_NAMES = 10
export const SCANNED_CONTACTS = 100_000
export const VALUES_PER_READ = 10_000
export const MAX_CONVERTED_LENGTH = 1_000
export const MAX_REWRITTEN_CONTACTS = 200_000
export const FILTERS_PER_READ = 100
