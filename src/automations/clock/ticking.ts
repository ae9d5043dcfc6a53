// The runner's part in moving the clock.

import { layoutOf } from '../../book/layout'
import { nextRun } from '../../platform/cron-times'
import type { Statement } from '../../platform/db/sql'
import { SILENT_LOOK } from '../definition'
import { automationRecords } from '../repository'
import type { Turn } from '../runner/turn'
import { bringBackEnrolments, putClockBack, setClockAhead } from './repository'

/** To the next time at which something is due, or else to where the clock was told to go. */
export async function moveClockOn(turn: Turn, nextDue: number): Promise<void> {
  const { scope, state } = turn
  await turn.commit([
    setClockAhead(scope, Math.min(state.clock_goal, Math.max(nextDue - Date.now(), state.clock_ahead + 1))),
  ])
}

/** Live mail goes by real time. Says whether the clock is still being put back, which comes before all other work. */
export async function rewindClock(turn: Turn): Promise<boolean> {
  const { scope, state } = turn
  if (turn.isLive && state.clock_goal > 0) await turn.commit(putClockBack(scope))
  else if (state.is_rewound) {
    const statements: Statement[] = bringBackEnrolments(scope)
    for (const {
      id,
      outline: { trigger },
    } of turn.automations) {
      if (trigger.type === 'schedule') {
        const next_at = await nextRun(trigger.cron, (await layoutOf(scope)).timeZone, Date.now(), 'trigger.cron')
        statements.push(automationRecords.set(scope, id, { next_at }))
      }
      // Who is in a segment may depend on the time, and going back is no news.
      if ('segment_id' in trigger) statements.push(automationRecords.set(scope, id, { next_at: SILENT_LOOK }))
    }
    await turn.commit(statements)
  } else return false
  return true
}
