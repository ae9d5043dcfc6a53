// The runner's part in moving the clock.

import { layoutOf } from '../../book/layout'
import type { Turn } from '../runner/turn'
import { lookAfresh } from '../runner/watch'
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
    const { timeZone } = await layoutOf(scope)
    await turn.commit([
      ...bringBackEnrolments(scope),
      ...(await lookAfresh(scope, turn.automations, timeZone, Date.now())),
    ])
  } else return false
  return true
}
