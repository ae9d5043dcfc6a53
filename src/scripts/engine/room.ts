// Each engine has its own memory, and an isolate's requests share 128 MB.
import { ENGINES_AT_ONCE, MAX_RUN_SECONDS } from '../limits'

const POLL_MS = 100

/** One whose step was cancelled never ends, and so counts only for a time. */
const running = new Set<{ until: number }>()

/** Waits until there is room. It polls, since a promise must not pass from one request to another. */
export async function withRoomForEngine<Result>(work: () => Promise<Result>): Promise<Result> {
  while ([...running].filter(({ until }) => until > Date.now()).length >= ENGINES_AT_ONCE) await scheduler.wait(POLL_MS)
  const own = { until: Date.now() + MAX_RUN_SECONDS * 1000 }
  running.add(own)
  try {
    return await work()
  } finally {
    running.delete(own)
  }
}
