/** A failure that the user can mend. It is printed without a stack. */
export class CommandError extends Error {}
