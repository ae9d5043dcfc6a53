import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Answer, Api, Page } from './api.ts'
import type { Query, Truth } from './data.ts'
import { type Measurement, measure, summarize } from './measure.ts'

const LARGE = ['t0', 't1', 't2']
const FIVE = ['t0', 't3', 't10', 't25', 't49']

type Scenario = {
  query: Query
  /** Only the total, and no page. */
  count?: true
  /** The page starts nine tenths of the way in. */
  deep?: true
  /** The total is not in the cache. */
  cold?: true
  /** The isolate holds the tags' bitmaps, as it does until one of their contacts changes. */
  held?: true
}

export const READS = {
  'page, no filter': { query: {} },
  'page, no filter, deep': { query: {}, deep: true },
  'page, one tag': { query: { any: ['t0'] } },
  'page, one tag, deep': { query: { any: ['t0'] }, deep: true },
  'page, any of 5, total cached': { query: { any: FIVE } },
  'total of the workspace': { query: {}, count: true },
  'total of a tag': { query: { any: ['t0'] }, count: true },
  'total, cached': { query: { any: FIVE }, count: true },
  'total, any of 3': { query: { any: LARGE }, count: true, cold: true },
  'total, any of 3, bitmaps held': { query: { any: LARGE }, count: true, cold: true, held: true },
  'total, all of 3': { query: { all: LARGE }, count: true, cold: true },
  'total, none of 3': { query: { none: LARGE }, count: true, cold: true },
  'total, untagged': { query: { untagged: true }, count: true, cold: true },
  'page, none of 3': { query: { none: LARGE }, cold: true },
  'total, all of 4, few match': { query: { all: [...LARGE, 't35'] }, count: true, cold: true },
  'page, all of 4, few match': { query: { all: [...LARGE, 't35'] }, cold: true },
  'page, all of 4, few match, total cached': { query: { all: [...LARGE, 't35'] } },
  'search `kowalsk`': { query: { search: 'kowalsk' }, cold: true },
  'search `思源`': { query: { search: '思源' }, cold: true },
  'search `e`': { query: { search: 'e' }, cold: true },
  'search `e`, by email': { query: { search: 'e', sort: 'email' }, cold: true },
  'search `e`, none of 3': { query: { search: 'e', none: LARGE }, cold: true },
  'search `gmail.example`, any of 3, by email': {
    query: { search: 'gmail.example', any: LARGE, sort: 'email' },
    cold: true,
  },
  'total, segment of any of 3': { query: { segment: 'tags' }, count: true, cold: true },
  'page, segment of 2 tags and 2 fields': { query: { segment: 'mixed' }, cold: true },
  'page, segment of a field': { query: { segment: 'fields' }, cold: true },
  'page, sorted by a field': { query: { sort: 'score' } },
  'page, 40% tag, by email': { query: { any: ['t0'], sort: 'email' } },
  'page, 0.7% tag, by email': { query: { any: ['t20'], sort: 'email' } },
} satisfies Record<string, Scenario>

export type ReadName = keyof typeof READS

export type Results = Map<string, Measurement & { total?: number; floor?: number }>

export const PLAIN_PAGES = ['page, no filter', 'page, no filter, deep', 'page, one tag', 'page, one tag, deep'] as const

type Request = () => Promise<Answer<unknown>>

/** Gives a function that makes a scenario's request, and checks the answer against the data. */
export async function reader(
  api: Api,
  truth: Truth,
  scenario: Scenario,
): Promise<() => Promise<Answer<{ total: number | null }>>> {
  const { query, count, deep, cold, held } = scenario
  const isTagbook = api.name === 'Tagbook'
  const matches = truth.select(query, isTagbook)
  const start = deep ? Math.floor(matches.length * 0.9) : 0
  const expected = matches.slice(start, start + 50).map(({ email, tags }) => [email, tags.toSorted()])
  const before = matches[start - 1]
  // A baseline's cursor is a contact's place in the order of loading.
  const cursor = before && (isTagbook ? await walk(api, query, start) : String(truth.contacts.indexOf(before) + 1))
  const named = [query.any, query.all, query.none, query.segment && LARGE].flatMap((tags) => tags ?? [])
  return async () => {
    if (cold && isTagbook) await api.outdateCache(held ? [] : named)
    const answer: Answer<Partial<Page> & Pick<Page, 'total'>> = await (count
      ? api.count(query)
      : api.list(query, cursor ? { cursor } : {}))
    const listed = answer.body.data?.map(({ email, tags }) => [email, tags.map((tag) => tag.name).sort()])
    const label = `${api.name} answered wrongly for ${JSON.stringify(scenario)}`
    assert.deepEqual([answer.body.total, listed], [matches.length, count ? undefined : expected], label)
    if (cold && isTagbook) assert.equal(answer.cache, 'miss', label)
    return answer
  }
}

async function walk(api: Api, query: Query, rows: number): Promise<string> {
  let cursor = ''
  for (let left = rows; left > 0; left -= 500) {
    const { body } = await api.list(query, { cursor, limit: String(Math.min(left, 500)), total: 'false' })
    cursor = body.nextCursor ?? assert.fail('The list ended early')
  }
  return cursor
}

export async function measureReads(api: Api, truth: Truth, floorOf?: Request): Promise<Results> {
  const results: Results = new Map()
  for (const [name, scenario] of Object.entries<Scenario>(READS)) {
    const read = await reader(api, truth, scenario)
    const { body, ...measurement } = await measure(read)
    const floor = floorOf && PLAIN_PAGES.some((page) => page === name) ? await inTurns(read, floorOf) : {}
    results.set(name, { ...measurement, ...floor, total: body.total ?? undefined })
  }
  return results
}

/** The machine's speed drifts by a fifth, so a page and the floor are sampled in turns. */
async function inTurns(read: Request, floorOf: Request): Promise<Measurement & { floor: number }> {
  const [pages, floors] = [[], []] as [Answer<unknown>[], Answer<unknown>[]]
  for (let i = 0; i < 20; i++) {
    for (let j = 0; j < 20; j++) pages.push(await read())
    for (let j = 0; j < 20; j++) floors.push(await floorOf())
  }
  return { ...summarize(pages), floor: summarize(floors).p50 }
}

/** The rows that each scenario reads, once any total that it expects cached is. */
export async function rowsRead(api: Api, truth: Truth): Promise<number[]> {
  const rows = []
  for (const scenario of Object.values<Scenario>(READS)) {
    const read = await reader(api, truth, scenario)
    await read()
    await sleep(20)
    rows.push((await read()).read ?? Number.NaN)
  }
  return rows
}
