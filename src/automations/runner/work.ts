// A runner takes turns at a workspace until nothing is due, or its budget is spent.

import { expectLayout } from '../../book/layout'
import type { Scope } from '../../book/scope'
import { StaleRead } from '../../platform/db/failures'
import { MAX_WRITE_ATTEMPTS } from '../../platform/limits'
import { randomHex } from '../../platform/text/bytes'
import { moveClockOn, rewindClock } from '../clock/ticking'
import { doWhatIsDue } from './due'
import { followEvents } from './follow'
import { mailStateOf, Sender } from './sender'
import { type Budget, Turn } from './turn'
import { endTurn, takeTurn } from './turn-repository'

/** Gives the real time at which there is work next, or null where there is none or another runner sees to it. */
export async function work(scope: Scope, isSpent: Budget): Promise<number | null> {
  for (let races = 0; ; ) {
    expectLayout(scope, { afresh: true })
    const taken = await takeTurn(scope, randomHex(12))
    if (!taken) return null
    const turn = new Turn(scope, taken, isSpent)
    const end = (dueAt: number | null): Promise<number | null> =>
      endTurn(scope, turn.state, {
        lastEvent: turn.lastEvent,
        progress: [...turn.progress].map(([id, at]) => [id, ...at]),
        dueAt,
      })
    const next = await takeAll(turn).then(end, async (error: unknown) => {
      await end(0)
      if (error instanceof StaleRead && ++races < MAX_WRITE_ATTEMPTS) return 0
      throw error
    })
    if (next === null || next > Date.now() || isSpent()) return next
  }
}

/** Gives the real time at which something is due next. */
async function takeAll(turn: Turn): Promise<number | null> {
  const { state } = turn
  if (await rewindClock(turn)) return 0
  const mail = mailStateOf(state)
  if (mail.batch && (mail.notBefore ?? 0) <= Date.now() && turn.mayGoOn()) await Sender.resume(turn, mail)
  const isCaughtUp = (await followEvents(turn)) && turn.lastEvent === (turn.events.at(-1)?.sequence ?? turn.lastEvent)
  if (!turn.hasCommitted && (state.due_at ?? Number.POSITIVE_INFINITY) > Date.now()) return state.due_at
  const hadCommitted = turn.hasCommitted
  const next = await doWhatIsDue(turn, isCaughtUp)
  if (next === undefined || !isCaughtUp) return 0
  const { batch, notBefore = 0 } = mailStateOf(state)
  // What this turn has done may set more off, at the clock's present time.
  if (state.clock_ahead < state.clock_goal && !batch) {
    if (!hadCommitted) await moveClockOn(turn, next)
    return 0
  }
  const due = Math.min(next - state.clock_ahead, batch ? notBefore : Number.POSITIVE_INFINITY)
  return Number.isFinite(due) ? due : null
}
