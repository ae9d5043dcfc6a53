// Follows the log of events: enrols those who set an automation off, and ends the enrolments of those who meet its exit.

import { keyOf } from '../../book/key-range'
import { layoutOf } from '../../book/layout'
import { CHUNK_BYTES } from '../../platform/limits'
import { exitEnrolments } from '../enrolments/progress-repository'
import type { Outlined } from '../repository'
import { automationRecords } from '../repository'
import { admit, byTrigger } from './admit'
import { enrolledAmong, findActiveAutomations, observe, selectPassing } from './cohort-repository'
import type { Chunk, EventBody, Item } from './news'
import { chunksOf, contactsIn, depthOf, firedIn, mayFire, namesContacts, redefinesSegment } from './news'
import { findEventBodies } from './news-repository'
import type { Turn } from './turn'
import type { EventHead } from './turn-repository'
import { followSegment, noteIfEdited } from './watch'

/** Says whether all automations have dealt with the turn's events. */
export async function followEvents(turn: Turn): Promise<boolean> {
  const { scope } = turn
  const isWanted = (event: EventHead): boolean => turn.automations.some((automation) => isFor(event, automation))
  let bytes = 0
  const events = turn.events.filter((event) => {
    const fits = bytes < CHUNK_BYTES
    if (isWanted(event)) bytes += event.bytes
    return fits
  })
  const last = events.at(-1)?.sequence
  if (last === undefined) return true
  const wanted = events.filter(isWanted)
  const bodies = await findEventBodies(
    scope,
    wanted.map(({ sequence }) => sequence),
  )
  const named = new Map(wanted.map((event) => [event, contactsIn(event, bodies.get(event.sequence) ?? NOTHING)]))
  const mayExit = wanted.length > 0 && turn.automations.some(({ outline }) => outline.hasExit)
  const enrolledIn = mayExit ? await findActiveAutomations(scope, [...new Set([...named.values()].flat())]) : undefined
  const layout = await layoutOf(scope)

  for (const automation of turn.automations) {
    const own = wanted.filter((event) => isFor(event, automation))
    const checksExit = automation.outline.hasExit && (enrolledIn?.has(automation.id) ?? true)
    const items = own.map((event): Item => {
      const fired = mayFire(event, automation) ? firedIn(bodies.get(event.sequence) ?? NOTHING, automation, layout) : []
      const touched = hearsAll(automation) ? (named.get(event) ?? []) : fired
      return { sequence: event.sequence, touched, fired, depth: depthOf(event, automation.id) }
    })
    let isThrough = true
    await turn.attempt(automation, async () => {
      if (own.some((event) => redefinesSegment(event, automation))) await noteIfEdited(turn, automation)
      for (const chunk of chunksOf(items, [automation.last_event, automation.taken])) {
        if (chunk.fired.size === 0 && !checksExit && !isBySegment(automation)) continue
        isThrough = turn.mayGoOn()
        if (!isThrough) return
        await takeChunk(turn, automation, chunk, checksExit)
        turn.progress.set(automation.id, chunk.position)
      }
    })
    if (!isThrough) return false
    if (own.length > 0) turn.progress.set(automation.id, [last, 0])
  }
  turn.lastEvent = last
  turn.progress.clear()
  return true
}

const NOTHING: EventBody = { target_ids: [], details: {}, changed_fields: null }

const isBySegment = ({ outline }: Outlined): boolean => 'segment_id' in outline.trigger

/** Any change of a contact may bring it into a segment, or make it meet an exit. */
const hearsAll = (automation: Outlined): boolean => automation.outline.hasExit || isBySegment(automation)

function isFor(event: EventHead, automation: Outlined): boolean {
  if (event.sequence <= automation.last_event) return false
  if (redefinesSegment(event, automation)) return true
  return hearsAll(automation) ? namesContacts(event) : mayFire(event, automation)
}

async function takeChunk(turn: Turn, automation: Outlined, chunk: Chunk, checksExit: boolean): Promise<void> {
  const [{ scope }, { id }, plan] = [turn, automation, await turn.plan(automation)]
  const { depth, position } = chunk
  if (checksExit) {
    const leaving = selectPassing(scope, enrolledAmong(scope, id, [...chunk.touched]), plan.exit)
    const {
      found: [sequences],
      guards,
    } = await observe<[number[]]>(scope, [plan.exit && leaving], plan.guards)
    const keys = sequences.map((sequence) => keyOf(scope, sequence))
    if (keys.length > 0) await turn.commit([...guards, ...exitEnrolments(id, keys, 'exit_condition', turn.now)])
  }
  const statements = plan.segment
    ? await followSegment(turn, automation, [...chunk.touched], depth)
    : chunk.fired.size > 0 && depth !== undefined
      ? await admit(turn, automation, { ids: [...chunk.fired] }, byTrigger(automation, depth))
      : []
  if (statements.length > 0)
    await turn.commit([
      ...statements,
      automationRecords.set(scope, id, { last_event: position[0], taken: position[1] }),
    ])
}
