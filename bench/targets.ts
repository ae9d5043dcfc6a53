// What Tagbook means to reach at a million contacts, for the scenarios that have run.
import assert from 'node:assert/strict'
import type { Results } from './read-tables.ts'
import type { Result } from './reads.ts'
import { target } from './report.ts'
import * as scenarios from './scenarios.ts'

const PAGE_ROWS = 1500

type Isolate = 'warm' | 'fresh' | 'cold'

/** The checks on one result. */
export class Checks {
  readonly name: string
  readonly result: Result

  constructor(name: string, result: Result) {
    this.name = name
    this.result = result
  }

  /** By default, for the emptiest state that was measured. */
  rows(limit: number, isolate: Isolate = this.result.cold ? 'cold' : 'fresh'): void {
    target(`${this.name}: rows read, ${isolate}`, this.result[isolate]?.read, 'at most', limit)
  }

  speedUp(times: number, isolate: Isolate = 'warm', rival = 'tuned Postgres'): void {
    const [theirs, ours] = [this.result.rivals[rival], this.result[isolate]?.p50]
    target(`${this.name}: times faster than ${rival}, ${isolate}`, theirs && ours && theirs / ours, 'at least', times)
  }

  nearFloor(times: number): void {
    const { warm, floor } = this.result
    target(`${this.name}: times the floor`, warm && floor && warm.p50 / floor, 'at most', times)
  }
}

export function checkTargets(size: number, results: Results, smallest: Results): void {
  const each = (group: object): Checks[] =>
    [...results].filter(([name]) => name in group).map(([name, result]) => new Checks(name, result))
  const common = (group: Record<string, scenarios.Scenario>): Checks[] => {
    const found = each(group).filter(({ name }) => !group[name]?.rare)
    for (const { name, result } of found) assert.ok(result.matches >= size / 10, `${name}: under a tenth match`)
    return found
  }
  for (const page of each(scenarios.PLAIN_PAGES)) {
    // Which contacts are on the page, and so how many tags they have, differs between sizes.
    page.rows(Math.min(PAGE_ROWS, 1.2 * (smallest.get(page.name)?.fresh.read ?? 0)))
    target(`${page.name}: D1 calls, warm`, page.result.warm?.calls, 'at most', 1)
    page.nearFloor(1.5)
  }
  checkTagsAndSearch(results)
  for (const total of each(scenarios.TOTALS)) total.rows(5000)
  for (const total of common(scenarios.TOTALS)) {
    total.speedUp(2)
    total.speedUp(1, 'fresh')
    total.speedUp(1, 'cold')
  }
  for (const total of common(scenarios.NESTED_TOTALS)) {
    total.rows(15_000)
    total.speedUp(3)
  }
  for (const text of common(scenarios.TEXT_AGAIN)) {
    text.rows(25_000)
    text.speedUp(5)
  }
  for (const text of common(scenarios.TEXT_FIRST)) {
    // One pass reads each contact once, and may read the index as any other total does.
    text.rows(size + 25_000)
    target(`${text.name}: longest call, ms`, text.result.longestCall, 'at most', 250)
  }
  for (const page of each(scenarios.SORTED_PAGES)) {
    page.rows((page.result.rowsOfTotal ?? 0) + 10_000)
    if (page.result.matches >= size / 10) page.nearFloor(5)
  }
  for (const facets of common(scenarios.FACET_COUNTS)) {
    facets.rows(60_000)
    facets.speedUp(5)
  }
}

function checkTagsAndSearch(results: Results): void {
  const of = (name: keyof typeof scenarios.TAGS_AND_SEARCH): Checks | undefined => {
    const result = results.get(name)
    return result && new Checks(name, result)
  }
  of('page, any of 5')?.rows(2500, 'warm')
  for (const name of ['total of the workspace', 'total of a tag'] as const) of(name)?.rows(30)
  for (const name of ['total, any of 3', 'total, all of 3', 'total, none of 3', 'total, untagged'] as const) {
    of(name)?.rows(70_000)
  }
  of('total, any of 3')?.rows(30, 'warm')
  of('total, any of 3')?.speedUp(10, 'fresh')
  of('total, any of 3')?.speedUp(20)
  for (const filter of ['none of 3', 'all of 4, few match'] as const) {
    const total = of(`total, ${filter}`)?.result.cold?.read
    if (total !== undefined) of(`page, ${filter}`)?.rows(total + PAGE_ROWS)
  }
  for (const name of ['search `kowalsk`', 'search `思源`'] as const) {
    of(name)?.rows(5000)
    of(name)?.speedUp(10, 'fresh', 'plain Postgres')
  }
}
