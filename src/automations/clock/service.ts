// In the sandbox, automations go by a clock that can be moved on. Nothing else does.

import { commit } from '../../book/commit'
import type { Scope } from '../../book/scope'
import { settingsDocument } from '../../crm/settings/service'
import type { Statement } from '../../platform/db/sql'
import { conflict } from '../../platform/errors'
import { DAY_MS, isoTime } from '../../platform/schemas'
import { recordEvent } from '../events'
import { findOutlines } from '../repository'
import { findRunner, wakeRunner } from '../runner/state-repository'
import { lookAfresh } from '../runner/watch'
import { putClockBack, setClockGoal } from './repository'
import type { Clock, ClockMove } from './schemas'

export async function getClock(scope: Scope): Promise<Clock> {
  const { clock_ahead = 0, clock_goal = 0, is_rewound = 0, due_at = null } = (await findRunner(scope)) ?? {}
  return {
    now: isoTime(Date.now() + clock_ahead),
    seconds_ahead: Math.round(clock_goal / 1000),
    is_moving: clock_ahead < clock_goal || is_rewound === 1 || (clock_goal > 0 && due_at === 0),
  }
}

export async function clockTime(scope: Scope): Promise<number> {
  return Date.now() + ((await findRunner(scope))?.clock_ahead ?? 0)
}

export async function moveClock(scope: Scope, { days = 0, seconds = 0 }: ClockMove): Promise<Clock> {
  if ((await settingsDocument.read(scope)).mail.mode === 'live')
    throw conflict(
      "This workspace's mail is live, and would really be sent. The clock can be moved in the sandbox only.",
    )
  const by = days * DAY_MS + seconds * 1000
  scope.storage.noteForRepeat('moved')
  await commit(scope, [
    ...setClockGoal(scope, by),
    recordEvent(scope, 'automation.clock_moved', [scope.workspaceId], { seconds: by / 1000 }),
    wakeRunner(scope),
  ])
  return getClock(scope)
}

export async function resetClock(scope: Scope): Promise<void> {
  if (!(await findRunner(scope))?.clock_goal) return
  await commit(scope, [
    ...putClockBack(scope),
    recordEvent(scope, 'automation.clock_moved', [scope.workspaceId], { seconds: null }),
    wakeRunner(scope),
  ])
}

/** For the commit that changes the workspace's time zone. */
export async function followZone(scope: Scope, zone: string): Promise<Statement[]> {
  const automations = (await findOutlines(scope)).filter(({ is_enabled }) => is_enabled)
  return automations.length > 0
    ? [...(await lookAfresh(scope, automations, zone, await clockTime(scope))), wakeRunner(scope)]
    : []
}
