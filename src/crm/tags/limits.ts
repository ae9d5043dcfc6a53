// Each is explained in docs/limits.md.

export const MAX_COLOR_LENGTH = 20
export const MAX_EMOJI_LENGTH = 10
