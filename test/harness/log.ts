import { vi } from 'vitest'

/** The lines that the Worker has logged in this test. */
export const logLines: string[] = []

export function captureLog() {
  logLines.length = 0
  for (const level of ['info', 'warn', 'error']) {
    vi.spyOn(console, level).mockImplementation((line) => {
      logLines.push(line)
    })
  }
}
