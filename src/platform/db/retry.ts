import { TagbookError } from '../errors'
import { MAX_WRITE_ATTEMPTS } from '../limits'
import { StaleRead, UniqueViolation } from './failures'

const LONGEST_PAUSE_MS = 400

/** Runs a read and what depends on it again, for as long as other requests get in between. */
export async function retryOnRace<T>(attempt: () => Promise<T>): Promise<T> {
  for (let tries = 0; tries < MAX_WRITE_ATTEMPTS; tries++) {
    try {
      return await attempt()
    } catch (error) {
      if (!(error instanceof StaleRead || error instanceof UniqueViolation)) throw error
      await scheduler.wait(Math.random() * Math.min(10 * 2 ** tries, LONGEST_PAUSE_MS))
    }
  }
  throw new TagbookError('UNAVAILABLE', 'Too many requests are changing the same records at once. Try again shortly.')
}

/** Lets a unique index decide, then finds the row in the way so that the error can name it. */
export function writeUnique<T>(write: () => Promise<T>, findConflict: () => Promise<Error | undefined>): Promise<T> {
  return retryOnRace(async () => {
    try {
      return await write()
    } catch (error) {
      throw error instanceof UniqueViolation ? ((await findConflict()) ?? error) : error
    }
  })
}
