// The view is in the URL, under the API's own names, so that it can be bookmarked and shared.
import type { Filter } from '#types/crm/contacts/filter/schemas'
import { isObject, parseObject } from '../../../platform/text/json'

export const TAG_PARTS = { tag_ids: 'any of', all_tag_ids: 'all of', not_tag_ids: 'none of' } as const

export type TagPart = keyof typeof TAG_PARTS

// Object.keys forgets the type of the keys.
export const tagParts = Object.keys(TAG_PARTS) as TagPart[]

type Name = keyof Filter | 'sort' | 'columns'

export function read(name: Name): string {
  return partsOfUrl()[name] ?? ''
}

/** A list of tags may come under its name several times, as the API takes it. To keep only one would select more. */
function partsOfUrl(): Record<string, string> {
  const query = new URLSearchParams(location.search)
  const textOf = (name: string, last: string): string =>
    name in TAG_PARTS ? query.getAll(name).filter(Boolean).join() : last
  return Object.fromEntries([...query].map(([name, text]) => [name, textOf(name, text)]))
}

export function readList(name: Name): string[] {
  return read(name).split(',').filter(Boolean)
}

export function write(name: Name, value: string | string[]): void {
  const url = new URL(location.href)
  if (value.length > 0) url.searchParams.set(name, String(value))
  else url.searchParams.delete(name)
  history.replaceState(history.state, '', url)
}

/** A part as a body has it. Text that cannot be read stays text, for the API to refuse. */
function typed(name: string, text: string): unknown {
  if (name in TAG_PARTS) return text.split(',')
  if (name === 'untagged' || name === 'is_unsubscribed') return { true: true, false: false }[text] ?? text
  return (name === 'rules' && parseObject(text)) || text
}

// What newsletters and advertisers add to links.
const TRACKING = /^(utm_|mc_|_hs|_ga|_gl|mtm_|pk_)|clid$|^(ref|igshid|mkt_tok)$/

/** Takes the names out of the URL that mean nothing here. Returns those that may be typos, which widen the view. */
export function dropUnknown(filterNames: string[]): string[] {
  const url = new URL(location.href)
  const unknown = [...new Set(url.searchParams.keys())].filter(
    (name) => ![...filterNames, 'sort', 'columns'].includes(name),
  )
  for (const name of unknown) url.searchParams.delete(name)
  history.replaceState(history.state, '', url)
  return unknown.filter((name) => !TRACKING.test(name))
}
export function currentFilter(): Filter {
  const { sort: _, columns: __, ...parts } = partsOfUrl()
  return Object.fromEntries(
    Object.entries(parts).flatMap(([name, text]) => (text.trim() ? [[name, typed(name, text)]] : [])),
  )
}

export function filterQuery(more: Record<string, string> = {}, filter = currentFilter()): URLSearchParams {
  return new URLSearchParams([
    ...Object.entries(filter).map(([name, value]) => [name, isObject(value) ? JSON.stringify(value) : String(value)]),
    ...Object.entries(more),
  ])
}
