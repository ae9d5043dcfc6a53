import type { Layout } from '../../../book/definitions'
import { EXISTENCE, unite } from '../../../book/index/aspects'
import { countBits, resized } from '../../../book/index/bits'
import { consentColumn, orderColumn, valueColumn } from '../../../book/index/columns/columns'
import type { SqlValue } from '../../../book/index/columns/values'
import type { IndexReader } from '../../../book/index/reader'
import { layoutOf } from '../../../book/layout'
import type { Scope } from '../../../book/scope'
import { retryOnRace } from '../../../platform/db/retry'
import { invalid } from '../../../platform/errors'
import { categoryNamed, fieldNamed } from '../../fields/built-in'
import { Selection } from '../filter/selection'
import { type Counter, type Counts, columnCounter, tagCounter } from './counters'
import { expectUsedTags, type UsedTag } from './repository'
import type { Facet, Facets, FacetsQuery } from './schemas'

type Subject = { counter: Counter; present: (value: SqlValue | null) => Facet[number]['value'] }

const asText: Subject['present'] = (value) => (value === null ? null : String(value))

export function getFacets(scope: Scope, { by, ...filter }: FacetsQuery): Promise<Facets> {
  return retryOnRace(async () => {
    const usedTags = by.includes('tag') ? expectUsedTags(scope) : () => []
    const selection = await Selection.of(scope, filter, 'read')
    const [{ index }, layout] = [selection, await layoutOf(scope)]
    const subjects = new Map(by.map((name) => [name, subjectOf(index, layout, name, usedTags())]))
    const members = await selection.members()
    const counters = [...subjects.values()].map(({ counter }) => counter)
    const points = [...(index.start ? [index.start] : []), ...counters.flatMap((counter) => counter.points)]
    const changed = await index.changedSince(points, unite([EXISTENCE, ...counters.map(({ reads }) => reads)]))
    // Members that were created since the request began lie beyond its indexes.
    const doubtful = resized(changed, members.length).fill(0xff, index.length)
    const facets: [string, Facet][] = []
    for (const [name, { counter, present }] of subjects)
      facets.push([name, largestFirst(await counter.count(members, doubtful), present)])
    return { total: countBits(members), facets: Object.fromEntries(facets) }
  })
}

function subjectOf(index: IndexReader, layout: Layout, name: string, tags: UsedTag[]): Subject {
  if (name === 'tag') return { counter: tagCounter(index, tags), present: asText }
  const [, category] = /^consent\.(.*)/.exec(name) ?? []
  if (category !== undefined) {
    const column = consentColumn(index.scope, categoryNamed(layout, category, 'by').key)
    return { counter: columnCounter(index, column, name), present: (value) => asText(value ?? 'neutral') }
  }
  const field = fieldNamed(layout, name)
  const column = field?.type === 'stage' ? orderColumn(field, layout.stages) : field && valueColumn(field)
  const presenters: Partial<Record<string, Subject['present']>> = {
    stage: (place) => layout.stages[Number(place) - 1]?.name ?? null,
    boolean: (value) => (value === null ? null : value === 1),
    select: asText,
    multi_select: asText,
  }
  const present = field && presenters[field.type]
  if (column && present) return { counter: columnCounter(index, column, name), present }
  throw invalid({
    path: 'by',
    message: `Cannot count by "${name}". Expected tag, stage, consent.KEY, or a select, multi_select or boolean field`,
  })
}

/** Equal counts are in the order of their values, with none last. */
function largestFirst(counts: Counts, present: Subject['present']): Facet {
  const byValue = ([a]: [SqlValue | null, number], [b]: [SqlValue | null, number]): number =>
    a === null || (b !== null && a > b) ? 1 : -1
  return [...counts]
    .filter(([, count]) => count > 0)
    .sort((a, b) => b[1] - a[1] || byValue(a, b))
    .map(([value, count]) => ({ value: present(value), count }))
}
