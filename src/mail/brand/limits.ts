// Each is explained in docs/limits.md.

export const SHOWN_LOGO_WIDTH = 240
export const SHOWN_LOGO_HEIGHT = 64
export const HOLD_LOGO_SECONDS = 60
export const HELD_LOGO_NAMES = 8
export const CACHE_LOGO_SECONDS = 86_400
