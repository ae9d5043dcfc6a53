import { openStorage } from './book/feature'
import { FEATURES } from './features'
import type { Bindings } from './platform/env'
import { describeError, log } from './platform/log'

/** `npm start` fires this with the cron `@reboot`, since no local Workflow outlives its process. */
export async function scheduled(
  { cron }: ScheduledController,
  env: Bindings,
  context: ExecutionContext,
): Promise<void> {
  const storage = openStorage(FEATURES, env, (work) => context.waitUntil(work))
  // A chore or a database that fails holds up no other.
  const logged = (chore: Promise<void>): Promise<void> =>
    chore.catch((error: unknown) => log('error', { message: 'The cron trigger failed', error: describeError(error) }))
  for (const { databaseChores = [], chores = [] } of FEATURES) {
    for (const chore of databaseChores) {
      for (const database of storage.databaseNames) await logged(chore(storage, database, cron === '@reboot'))
    }
    for (const chore of chores) await logged(chore(storage))
  }
}
