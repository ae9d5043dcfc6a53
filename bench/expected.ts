// What a scenario's answer must be, in a form that any system's answer can be put in.
import assert from 'node:assert/strict'
import type { Api, Facets } from './api.ts'
import { orderOf, type Query } from './query.ts'
import { FACETS, type Scenario } from './scenarios.ts'
import { type Known, sortValue, type Truth } from './truth.ts'

const PAGE_SIZE = 50

type Counts = Record<string, Map<string | null, number>>

export type Expected = { total: number; page?: [email: string, tags: string[]][]; facets?: Counts; cursor?: string }

/** The answers for as long as the truth stands still. Working one out takes longer than most requests. */
export class Expectations {
  readonly truth: Truth
  private readonly known = new Map<string, Expected>()

  constructor(truth: Truth) {
    this.truth = truth
  }

  of(query: Query, { asks, deep }: Scenario, api: Api): Expected {
    const foldsAccents = api.isTagbook || !query.search
    const key = JSON.stringify([query, asks, deep, foldsAccents])
    const found = this.known.get(key)
    if (found) return found
    const matches = this.truth.select(query, foldsAccents)
    const parts = asks === 'facets' ? { facets: facetsOf(matches) } : asks ? {} : pageOf(matches, query, deep)
    const expected = { total: matches.length, ...parts }
    this.known.set(key, expected)
    return expected
  }
}

function pageOf(matches: Known[], { sort }: Query, deep = false): Pick<Expected, 'page' | 'cursor'> {
  const field = sort && orderOf(sort).field
  const withValue = (): number => matches.filter((contact) => !field || sortValue(contact, field) !== null).length
  const start = deep ? Math.floor(withValue() * 0.9) : 0
  const before = matches[start - 1]
  const position = before && (field ? [sortValue(before, field), before.sequence] : before.sequence)
  return {
    page: matches.slice(start, start + PAGE_SIZE).map(({ email, tags }) => [email, tags.toSorted()]),
    cursor: before && Buffer.from(JSON.stringify([`contacts ${sort ?? 'created_at'}`, position])).toString('base64url'),
  }
}

function facetsOf(matches: Known[]): Counts {
  const counted = (valuesOf: (contact: Known) => (string | null)[]): Counts[string] => {
    const counts: Counts[string] = new Map()
    for (const contact of matches)
      for (const value of valuesOf(contact)) counts.set(value, (counts.get(value) ?? 0) + 1)
    return counts
  }
  return {
    tag: counted(({ tags }) => (tags.length > 0 ? tags : [null])),
    stage: counted(({ stage }) => [stage]),
    country: counted(({ custom_fields }) => [custom_fields.country ?? null]),
  }
}

/** The baselines are spared the count of untagged contacts, which would cost them more than the rest. */
export function checkFacets(api: Api, { facets }: Facets, expected: Counts, label: string): void {
  for (const by of FACETS) {
    const wanted = [...(expected[by] ?? [])]
      .filter(([value]) => by !== 'tag' || value !== null || api.isTagbook)
      .map(([value, count]) => [by === 'tag' && value ? api.tagIds[value] : value, count] as const)
    const given = facets[by] ?? []
    assert.deepEqual(new Map(given.map(({ value, count }) => [value, count])), new Map(wanted), label)
    assert.deepEqual(
      given.map(({ count }) => count),
      wanted.map(([, count]) => count).sort((a, b) => b - a),
      label,
    )
  }
}
