// A result takes several times its size in memory until it is decoded, and an isolate's requests share 128 MB.

import { BYTES_BEING_READ, LARGE_READ_MS } from '../../platform/limits'

const POLL_MS = 2

/** One whose request was cancelled never ends, and so counts only for a time. */
const running = new Set<{ bytes: number; until: number }>()

/** Waits until there is room. It polls, since a promise must not pass from one request to another. */
export async function withRoomFor<Result>(bytes: number, read: () => Promise<Result>): Promise<Result> {
  for (;;) {
    for (const other of running) if (other.until < Date.now()) running.delete(other)
    const taken = running.values().reduce((sum, other) => sum + other.bytes, 0)
    if (taken === 0 || taken + bytes <= BYTES_BEING_READ || bytes < BYTES_BEING_READ / 100) break
    await scheduler.wait(POLL_MS)
  }
  const own = { bytes, until: Date.now() + LARGE_READ_MS }
  running.add(own)
  try {
    return await read()
  } finally {
    running.delete(own)
  }
}
