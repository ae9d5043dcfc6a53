// What an enrolment remembers of each step that it has had. A step that is there is never taken again.

/** For `mail` the detail is the message's id, for `skipped` a reason's code, and for `failed` a sentence. */
export type StepOutcome = [outcome: 'done' | 'skipped' | 'failed' | 'unknown' | 'mail', detail?: string]

export const DONE: StepOutcome = ['done']

export type History = Record<string, [at: number, ...StepOutcome]>

/** With a letter in front, JavaScript keeps ids that are numbers in the order in which they were added. */
export const historyKey = (stepId: string): string => `s${stepId}`

export const historyPath = (stepId: string): string => `$."${historyKey(stepId)}"`
