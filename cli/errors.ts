export const EXIT = { ok: 0, failed: 1, usage: 2, partly: 3 } as const

/** A failure that the user can mend. It is printed without a stack. */
export class CommandError extends Error {}

/** The command line is wrong. */
export class UsageError extends CommandError {}
