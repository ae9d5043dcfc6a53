// What the events of the log mean for an automation.

import type { Layout } from '../../book/definitions'
import type { ChangedFields } from '../../book/events'
import type { Cause } from '../../book/scope'
import { fieldNamed, findStage } from '../../crm/fields/built-in'
import { CHUNK_CONTACTS } from '../../platform/limits'
import { isObject } from '../../platform/text/json'
import type { Outlined } from '../repository'
import type { Trigger } from '../schemas'
import type { EventHead } from './turn-repository'

/** The parts of an event that name contacts. */
export type EventBody = { target_ids: string[]; details: Record<string, unknown>; changed_fields: ChangedFields | null }

const ABOUT_TARGETS = [
  'contact.created',
  'contact.updated',
  'contact.stage_changed',
  'consent.updated',
  'automation.interactions_logged',
]

const FIRED_BY: Partial<Record<Trigger['type'], string[]>> = {
  contact_created: ['contact.created'],
  contact_changed: ['contact.updated', 'contact.stage_changed'],
  field_changed: ['contact.updated'],
  stage_changed: ['contact.stage_changed'],
  tag_added: ['tag.assigned'],
  tag_removed: ['tag.unassigned'],
}

/** Whether an event may have changed what an automation's segment means. */
export function redefinesSegment({ type, target_ids }: EventHead, { outline: { trigger } }: Outlined): boolean {
  return (
    'segment_id' in trigger &&
    (type === 'tag.merged' || (type === 'segment.updated' && (target_ids ?? '').includes(trigger.segment_id)))
  )
}

export function namesContacts({ type }: EventHead): boolean {
  return ABOUT_TARGETS.includes(type) || /^(tag\.(un)?assigned|interaction\..*|contact\.merged)$/.test(type)
}

/** Undefined for an event that must set this automation off in no way: a quiet one, or one of its own making. */
export function depthOf({ cause, actor_id }: EventHead, automationId: string): number | undefined {
  const given: Cause = cause ? JSON.parse(cause) : { depth: 0 }
  return 'depth' in given && actor_id !== automationId ? given.depth : undefined
}

/** As far as the head tells. */
export function mayFire(event: EventHead, { id, outline, tag_id }: Outlined): boolean {
  if (!FIRED_BY[outline.trigger.type]?.includes(event.type) || depthOf(event, id) === undefined) return false
  return tag_id === null || (event.target_ids ?? '').includes(tag_id)
}

export function contactsIn({ type }: EventHead, { target_ids, details }: EventBody): string[] {
  if (ABOUT_TARGETS.includes(type)) return target_ids
  const named = isObject(details.contact_ids)
    ? Object.values(details.contact_ids).flat()
    : [details.contact_id ?? details.into_id]
  return [...new Set(named.filter((id) => typeof id === 'string'))]
}

/** The contacts for which an event that `mayFire` does. */
export function firedIn(body: EventBody, { outline: { trigger }, tag_id }: Outlined, layout: Layout): string[] {
  const { target_ids, details, changed_fields } = body
  if (tag_id !== null) return Object(details.contact_ids)[tag_id] ?? []
  if (trigger.type === 'stage_changed' && trigger.stage)
    return findStage(layout.stages, trigger.stage) === findStage(layout.stages, String(details.stage)) ? target_ids : []
  if (trigger.type !== 'field_changed') return target_ids
  const field = fieldNamed(layout, trigger.field)
  const name = field && 'key' in field ? `custom_fields.${field.key}` : trigger.field
  const places = changed_fields ? changed_fields[name] : [details.fields].flat().includes(name) || undefined
  return places === true ? target_ids : (places ?? []).flatMap((place) => target_ids[place] ?? [])
}

/** Contacts that one commit deals with. `position` is how far in the log that brings the automation. */
export type Chunk = {
  touched: Set<string>
  fired: Set<string>
  depth: number | undefined
  position: [lastEvent: number, taken: number]
}

export type Item = { sequence: number; touched: string[]; fired: string[]; depth: number | undefined }

/** Joins small events and cuts large ones. Someone who sets the automation off twice is in two chunks. */
export function* chunksOf(items: Item[], [lastEvent, taken]: Chunk['position']): Generator<Chunk> {
  let chunk: Chunk | undefined
  for (const { sequence, touched, fired, depth } of items) {
    const isFired = new Set(fired)
    for (let i = sequence === lastEvent + 1 ? taken : 0; i < touched.length; i++) {
      const id = touched[i] ?? ''
      if (
        chunk &&
        (chunk.depth !== depth || chunk.touched.size >= CHUNK_CONTACTS || (isFired.has(id) && chunk.fired.has(id)))
      ) {
        yield chunk
        chunk = undefined
      }
      chunk ??= { touched: new Set(), fired: new Set(), depth, position: [0, 0] }
      chunk.touched.add(id)
      if (isFired.has(id)) chunk.fired.add(id)
      chunk.position = i + 1 < touched.length ? [sequence - 1, i + 1] : [sequence, 0]
    }
  }
  if (chunk) yield chunk
}
