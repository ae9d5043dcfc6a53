// Each is explained in docs/limits.md.

export const PREVIEW_CONTACTS = 10
