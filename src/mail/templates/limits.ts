// Each is explained in docs/limits.md.

export const MAX_TEMPLATE_LENGTH = 50_000
