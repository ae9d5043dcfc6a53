// What the table shows is in the URL, under the API's own names, so that it can be bookmarked and shared.
import type { Filter } from '#types/crm/contacts/filter/schemas'
import { isObject, parseObject } from '../../../platform/text/json'

const TAG_LISTS = ['tag_ids', 'all_tag_ids', 'not_tag_ids']

const BESIDE_THE_FILTER = ['sort', 'group', 'columns', 'view', 'contact'] as const

type Name = keyof Filter | (typeof BESIDE_THE_FILTER)[number]

const isOfFilter = (name: string): boolean => !BESIDE_THE_FILTER.some((each) => each === name)

const watchers: (() => void)[] = []

/** Calls `watcher` now, and whenever the URL has changed. */
export function watch(watcher: () => void): void {
  watchers.push(watcher)
  watcher()
}

export function tellWatchers(): void {
  for (const watcher of watchers) watcher()
}

addEventListener('popstate', tellWatchers)

/** A list of tags may come under its name several times, as the API takes it. To keep only one would select more. */
function partsOfUrl(): Record<string, string> {
  const query = new URLSearchParams(location.search)
  const textOf = (name: string, last: string): string =>
    TAG_LISTS.includes(name) ? query.getAll(name).filter(Boolean).join() : last
  return Object.fromEntries([...query].map(([name, text]) => [name, textOf(name, text)]))
}

export function read(name: Name): string {
  return partsOfUrl()[name] ?? ''
}

export function readList(name: Name): string[] {
  return read(name).split(',').filter(Boolean)
}

/** An empty part is taken out. With a `filter`, that replaces the whole of the present one. */
export function write(parts: Partial<Record<Name, string>>, filter?: Filter): void {
  const kept = Object.entries(partsOfUrl()).filter(([name]) => !(filter && isOfFilter(name)))
  const all = { ...Object.fromEntries([...filterQuery({}, filter ?? {}), ...kept]), ...parts }
  const url = new URL(location.href)
  url.search = String(new URLSearchParams(Object.entries(all).filter(([, text]) => text)))
  if (url.href !== location.href) history.replaceState(history.state, '', url)
  tellWatchers()
}

export const setFilter = (filter: Filter): void => write({}, filter)

/** A part as a body has it. Text that cannot be read stays text, for the API to refuse. */
function typed(name: string, text: string): unknown {
  if (TAG_LISTS.includes(name)) return text.split(',')
  if (name === 'untagged' || name === 'is_unsubscribed') return { true: true, false: false }[text] ?? text
  return (name === 'rules' && parseObject(text)) || text
}

// What newsletters and advertisers add to links.
const TRACKING = /^(utm_|mc_|_hs|_ga|_gl|mtm_|pk_)|clid$|^(ref|igshid|mkt_tok)$/

/** Takes the names out of the URL that mean nothing here. Returns those that may be typos, which widen the view. */
export function dropUnknown(filterNames: string[]): string[] {
  const unknown = Object.keys(partsOfUrl()).filter((name) => isOfFilter(name) && !filterNames.includes(name))
  write(Object.fromEntries(unknown.map((name) => [name, ''])))
  return unknown.filter((name) => !TRACKING.test(name))
}

export function currentFilter(): Filter {
  const parts = Object.entries(partsOfUrl()).filter(([name, text]) => isOfFilter(name) && text.trim())
  return Object.fromEntries(parts.map(([name, text]) => [name, typed(name, text)]))
}

/** In the order of the names, so that equal filters give equal text. */
export function filterQuery(more: Record<string, string> = {}, filter = currentFilter()): URLSearchParams {
  const parts = Object.entries(filter).filter(([, value]) => value !== undefined)
  const query = new URLSearchParams([
    ...parts.map(([name, value]) => [name, isObject(value) ? JSON.stringify(value) : String(value)]),
    ...Object.entries(more),
  ])
  query.sort()
  return query
}
