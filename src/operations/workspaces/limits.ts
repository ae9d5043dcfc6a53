// Each is explained in docs/limits.md.

export const MOVE_GRACE_MS = 1_000
