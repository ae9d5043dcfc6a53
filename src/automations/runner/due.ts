// Finds what is due in a workspace, and does one chunk of each, so that a long task holds up no other.

import { layoutOf } from '../../book/layout'
import { MINUTE_MS } from '../../platform/calendar'
import { CHUNK_CONTACTS } from '../../platform/limits'
import { BACKLOG_PER_MINUTE } from '../limits'
import { leadsOutward } from '../loops'
import type { Outlined } from '../repository'
import { automationRecords } from '../repository'
import type { Queued } from '../sets-repository'
import { takeQueued } from '../sets-repository'
import { dueAt, dueSince } from '../steps/waits'
import { admit } from './admit'
import type { Head } from './due-repository'
import { survey } from './due-repository'
import { mailStateOf } from './sender'
import { takeStep } from './step'
import type { Turn } from './turn'
import { look } from './watch'

/** `at` is by the workspace's clock. */
type Task = { automation: Outlined; at: number; isMail?: boolean; run: () => Promise<void> }

/** Gives the workspace's time at which something is due next. Undefined where it has done something. */
export async function doWhatIsDue(turn: Turn, mayLook: boolean): Promise<number | undefined> {
  const { scope, automations } = turn
  const { timeZone } = await layoutOf(scope)
  const outlines = automations.map(({ outline }) => outline)
  const paced = new Set(outlines.filter((outline) => leadsOutward(outline, outlines)))
  const cuts = Object.fromEntries(
    automations.flatMap(({ id, outline, backlog_before }) =>
      outline.places.flatMap(([key, wait]) =>
        wait && paced.has(outline) ? [[id + key, dueSince(wait, backlog_before, timeZone)]] : [],
      ),
    ),
  )
  const { heads, queued } = await survey(
    scope,
    automations.map(({ id }) => id),
    cuts,
  )
  const tasks = automations.flatMap((automation): Task[] => {
    const { id, next_at } = automation
    const queue = queued.find(({ automation_id }) => automation_id === id)
    return [
      ...(queue ? [{ automation, at: 0, run: () => admitQueued(turn, automation, queue) }] : []),
      // A schedule's next run waits until its last one has been taken in.
      ...(next_at !== null && mayLook && !queue
        ? [{ automation, at: next_at, run: () => look(turn, automation) }]
        : []),
      ...heads
        .filter(({ automation_id }) => automation_id === id)
        .flatMap((head) =>
          tasksAt(
            turn,
            automation,
            head,
            cuts[id + head.step] ??
              (paced.has(automation.outline) && !new Map(automation.outline.places).has(head.step)
                ? Number.MAX_SAFE_INTEGER
                : undefined),
            timeZone,
          ),
        ),
    ]
  })

  // The provider's pauses are in real time, and hold for all of the workspace's mail.
  const timeOf = ({ at, isMail }: Task): number => {
    const { batch, notBefore = 0 } = mailStateOf(turn.state)
    return isMail ? Math.max(at, batch ? Number.POSITIVE_INFINITY : notBefore + turn.state.clock_ahead) : at
  }
  const due = tasks.filter((task) => timeOf(task) <= turn.now)
  // A budget may end the turn early, and must not always leave out the same.
  due.push(...due.splice(0, Math.floor(Math.random() * due.length)))
  for (const task of due)
    if (turn.automations.includes(task.automation) && timeOf(task) <= turn.now && turn.mayGoOn())
      await turn.attempt(task.automation, task.run)
  return due.length > 0 ? undefined : Math.min(...tasks.map(timeOf))
}

async function admitQueued(turn: Turn, automation: Outlined, queued: Queued): Promise<void> {
  const { keys, taking } = takeQueued(turn.scope, queued, CHUNK_CONTACTS)
  await turn.commit([...(await admit(turn, automation, { keys }, JSON.parse(queued.entry))), taking])
}

/** Those who were due when the automation was resumed or edited are a backlog, as are those at a step that is gone. They came by `end`. */
function tasksAt(
  turn: Turn,
  automation: Outlined,
  { step: key, since, later }: Head,
  end: number | undefined,
  zone: string,
): Task[] {
  const { id, outline } = automation
  const place = outline.places.find(([each]) => each === key)
  const wait = place?.[1] ?? null
  const task = (first: number, after: number): Task => ({
    automation,
    at: wait ? dueAt(wait, first, zone) : 0,
    isMail: outline.mailKeys.includes(key),
    run: () =>
      takeStep(turn, automation, key, {
        after,
        until: wait ? dueSince(wait, turn.now, zone) : Number.MAX_SAFE_INTEGER,
        limit: CHUNK_CONTACTS,
      }),
  })

  if (end === undefined || since > end) return [task(since, -1)]
  const release = async (): Promise<void> => {
    if (automation.backlog_at > turn.now) return
    automation.backlog_at = turn.now + MINUTE_MS
    await turn.commit([automationRecords.set(turn.scope, id, { backlog_at: automation.backlog_at })])
    await takeStep(turn, automation, key, { after: -1, until: end, limit: BACKLOG_PER_MINUTE })
  }
  return [{ automation, at: automation.backlog_at, run: release }, ...(later === null ? [] : [task(later, end)])]
}
