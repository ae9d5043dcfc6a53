import { TagbookError } from './errors'

export function log(level: 'info' | 'warn' | 'error', fields: Record<string, unknown>): void {
  // biome-ignore lint/suspicious/noConsole: the one place that writes the log
  console[level](JSON.stringify({ level, ...fields }))
}

/** What can be logged of an error. Its message cannot: it may quote SQL, a key or a contact. */
export function describeError(error: unknown): Record<string, unknown> {
  if (!(error instanceof Error)) return { name: typeof error }
  if (error instanceof TagbookError) return { code: error.code, ...error.logged }
  const frames = (error.stack ?? '').replace(error.message, '').split('\n').slice(1, 9)
  return {
    name: error.name,
    code: /\b(?:SQLITE|D1)_[A-Z_]+(?=\)?$)/.exec(error.message)?.[0],
    stack: frames.map((frame) => frame.trim()),
  }
}

export function roundMs(milliseconds: number): number {
  return Math.round(milliseconds * 10) / 10
}
