// How many contacts of a filter have each tag, stage or option.
import type { Subject } from '#types/console/rule-words'
import type { Facets } from '#types/crm/contacts/facets/schemas'
import type { Filter } from '#types/crm/contacts/filter/schemas'
import type { TagSummary } from '#types/crm/tags/schemas'
import { CONSENT_WORDS } from '../../words'
import { call } from '../api'
import { choiceChip, tagChip } from '../chips'
import { element } from '../dom'
import type { Value } from './filters/conditions'
import { filterQuery } from './state'

export type Counts = { total: number; of: Map<Value, number> }

/** Largest first. */
export async function countsOf({ field }: Subject, filter: Filter, signal?: AbortSignal): Promise<Counts> {
  const { total, facets } = await call<Facets>(
    'GET',
    `/contacts/facets?${filterQuery({ by: field }, filter)}`,
    undefined,
    signal,
  )
  return { total, of: new Map(facets[field]?.map(({ value, count }) => [value, count])) }
}

/** All that a field can have, in the workspace's order. A tag's are on the server. */
export function valuesOf({ type, field, options }: Subject): Value[] {
  const values = type === 'boolean' ? [true, false] : options.map(([value]) => value)
  return type === 'stage' || type === 'consent' || field === 'is_unsubscribed' ? values : [...values, null]
}

export function valueInWords({ type }: Subject, value: Value, tags?: Map<string, TagSummary>): string {
  if (value === null) return type === 'tag' ? 'No tag' : 'Empty'
  if (typeof value === 'boolean') return value ? 'Yes' : 'No'
  if (type === 'consent') return CONSENT_WORDS[value] ?? value
  return type === 'tag' ? (tags?.get(value)?.name ?? 'a former tag') : value
}

export function drawValue(subject: Subject, value: Value, tags?: Map<string, TagSummary>): HTMLElement {
  const tag = subject.type === 'tag' && tags?.get(String(value))
  if (tag) return tagChip(tag)
  const isChoice = typeof value === 'string' && /stage|select/.test(subject.type)
  return isChoice
    ? choiceChip(
        value,
        subject.options.map(([each]) => each),
      )
    : element('span', {}, valueInWords(subject, value))
}
