// Starts the scripts that are due.
import { commit } from '../book/commit'
import { layoutOf } from '../book/layout'
import { Scope, service } from '../book/scope'
import { nextRun } from '../platform/cron-times'
import { StaleRead } from '../platform/db/failures'
import type { Statement } from '../platform/db/sql'
import type { Storage } from '../platform/db/storage'
import { describeError, log } from '../platform/log'
import { whyNoScripts } from './availability'
import { type DueScript, findDueScripts, findScheduled, moveNextRun, requireAsRead } from './repository'
import { StillRunning } from './runs/repository'
import { launchRun } from './runs/service'

export async function startDueScripts(storage: Storage, database: string): Promise<void> {
  if (whyNoScripts(storage.env)) return
  for (const script of await findDueScripts(storage.database(database))) {
    const place = { id: script.workspace_id, number: script.book, database, epoch: script.epoch }
    try {
      await takeTurn(Scope.open(storage, place, service('schedule')), script)
    } catch (error) {
      // Another run of the cron trigger has taken this turn, or the script has just been edited.
      if (error instanceof StaleRead) continue
      log('warn', { script_id: script.id, message: 'A script could not be started', error: describeError(error) })
    }
  }
}

/** However many times were missed, it runs once. Where its last run is still going, this time is skipped. */
async function takeTurn(scope: Scope, script: DueScript): Promise<void> {
  const next = await nextRun(script.cron, (await layoutOf(scope)).timeZone, Date.now(), 'cron')
  const turn = [requireAsRead(scope, script), moveNextRun(scope, script, next)]
  try {
    await launchRun(scope, script, false, () => turn)
  } catch (error) {
    if (!(error instanceof StillRunning)) throw error
    await commit(scope, turn)
  }
}

export async function rescheduleScripts(scope: Scope, zone: string): Promise<Statement[]> {
  const moves = (await findScheduled(scope)).map(async (script) =>
    moveNextRun(scope, script, await nextRun(script.cron, zone, Date.now(), 'time_zone')),
  )
  return Promise.all(moves)
}
