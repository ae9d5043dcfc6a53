// Each is explained in docs/limits.md.

export const MAX_ADOPTING_WORKSPACES = 300
export const ADOPTION_CHUNK = 1_000
