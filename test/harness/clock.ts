import { onTestFinished, vi } from 'vitest'

/** Stops `Date` at an ISO time, until it is set again or the test ends. */
export function setClock(time) {
  onTestFinished(() => vi.useRealTimers())
  vi.useFakeTimers({ toFake: ['Date'] })
  vi.setSystemTime(time)
}
