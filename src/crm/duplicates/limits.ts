// Each is explained in docs/limits.md.

export const MAX_COMPARED_CONTACTS = 2_000_000
export const COMPARED_PER_READ = 10_000
export const MAX_GROUP_SIZE = 20
export const REUSE_DUPLICATES_SECONDS = 600
