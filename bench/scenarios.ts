// What is asked. Each group is a table of the report, and has its own targets in targets.ts.
import { DAY_MS, dayOf, END } from './fields.ts'
import { allOf, anyOf, type Query, type Rule, type Rules, rule, type Sort } from './query.ts'

export type Scenario = {
  /** A function gives another question at each turn, from 1 on. */
  query: Query | ((turn: number) => Query)
  /** A page with its total, unless this says otherwise. */
  asks?: 'total' | 'facets'
  /** The page starts nine tenths of the way through the contacts that have a value to sort by. */
  deep?: true
  /** Tagbook gets the rules as a saved segment. */
  saved?: true
  /** Fewer than a tenth of the contacts match, so no target on time applies. */
  rare?: true
  /** Before each sample, 10 more contacts get this company, which makes them match. */
  joining?: string
  /** The plain baselines, which take seconds, are asked too. */
  plain?: true
}

type Group = Record<string, Scenario>

export const FACETS = ['tag', 'stage', 'country'] as const

/** No condition on `updated_at` has a later bound, so an edit to a contact updated since changes no answer. */
export const RECENTLY = END - 180 * DAY_MS

const LARGE = ['t0', 't1', 't2']

const only = (condition: Rule): Query => ({ rules: allOf(condition) })
const has = (tag: string): Rule => rule('tag', 'has', tag)
const daysAgo = (days: number): string => new Date(END - days * DAY_MS).toISOString()
const total = (query: Query): Scenario => ({ query, asks: 'total' })
const rare = (condition: Rule): Scenario => ({ ...total(only(condition)), rare: true })

/** The same question again and again, and then one whose threshold moves a little at each turn. */
function range(name: string, rulesAt: (turn: number) => Rule | Rules): Group {
  const query = (turn: number): Query => {
    const rules = rulesAt(turn)
    return 'match' in rules ? { rules } : only(rules)
  }
  return { [name]: total(query(0)), [`${name}, new threshold`]: { query, asks: 'total' } }
}

function fiveConditions(turn: number): Rules {
  return allOf(
    anyOf(has('t0'), has('t1')),
    rule('tag', 'not_has', 't3'),
    rule('consent.newsletter', 'neq', 'unsubscribed'),
    anyOf(
      rule('country', 'in', ['US', 'DE']),
      allOf(rule('amount', 'gte', 10 + turn * 0.11), rule('renews_on', 'lt', dayOf(END + (100 + turn) * DAY_MS))),
    ),
    rule('created_at', 'gte', daysAgo(1400 + turn * 0.9)),
  )
}

export const FILTERS = {
  'no filter': {},
  'a select': only(rule('country', 'in', ['DE', 'GB'])),
  'a number': only(rule('amount', 'gte', 20)),
  'five conditions': { rules: fiveConditions(0) },
  'a text condition': only(rule('company', 'contains', 'ons')),
  'a rare select': only(rule('country', 'eq', 'IS')),
} satisfies Record<string, Query>

export const PLAIN_PAGES: Group = {
  'page, no filter': { query: {}, plain: true },
  'page, no filter, deep': { query: {}, deep: true },
  'page, one tag': { query: { any: ['t0'] }, plain: true },
  'page, one tag, deep': { query: { any: ['t0'] }, deep: true },
}

export const TAGS_AND_SEARCH = {
  'page, any of 5': { query: { any: ['t0', 't3', 't10', 't25', 't49'] } },
  'total of the workspace': total({}),
  'total of a tag': total({ any: ['t0'] }),
  'total, any of 3': { ...total({ any: LARGE }), plain: true },
  'total, all of 3': total({ all: LARGE }),
  'total, none of 3': total({ none: LARGE }),
  'total, untagged': total({ untagged: true }),
  'page, none of 3': { query: { none: LARGE } },
  'total, all of 4, few match': total({ all: [...LARGE, 't35'] }),
  'page, all of 4, few match': { query: { all: [...LARGE, 't35'] } },
  'search `kowalsk`': { query: { search: 'kowalsk' }, plain: true },
  'search `思源`': { query: { search: '思源' }, plain: true },
  'search `e`': { query: { search: 'e' } },
  'search `gmail.example`, any of 3, by email': { query: { search: 'gmail.example', any: LARGE, sort: 'email' } },
  'page, segment of 2 tags and 2 fields': {
    query: {
      rules: allOf(has('t0'), has('t1'), anyOf(rule('amount', 'gte', 20), rule('company', 'contains', 'gmbh'))),
    },
    saved: true,
  },
  'page, 40% tag, by email': { query: { any: ['t0'], sort: 'email' } },
  'page, 0.7% tag, by email': { query: { any: ['t20'], sort: 'email' } },
} satisfies Group

export const TOTALS: Group = {
  'total, select': total(FILTERS['a select']),
  'total, multi_select': total(only(rule('interests', 'in', ['volunteering', 'jobs']))),
  'total, boolean': total(only(rule('is_member', 'eq', true))),
  'total, consent, subscribed': total(only(rule('consent.newsletter', 'eq', 'subscribed'))),
  'total, consent, opted out': total(only(rule('consent.newsletter', 'eq', 'unsubscribed'))),
  'total, number is 0': total(only(rule('amount', 'eq', 0))),
  ...range('total, number', (turn) => rule('amount', 'gte', 15 + turn * 0.13)),
  ...range('total, date', (turn) => rule('renews_on', 'gte', dayOf(END - turn * DAY_MS))),
  ...range('total, `created_at`', (turn) => rule('created_at', 'gte', daysAgo(200 + turn * 0.9))),
  ...range('total, `updated_at`', (turn) => rule('updated_at', 'lt', daysAgo(700 + turn * 0.9))),
  ...range('total, `last_interaction_at`', (turn) => rule('last_interaction_at', 'gte', daysAgo(365 + turn * 0.9))),
  'total, select, rare': rare(rule('country', 'eq', 'IS')),
  'total, multi_select, rare': rare(rule('interests', 'contains', 'press')),
  'total, number, rare': rare(rule('amount', 'gte', 5000)),
  'total, date, rare': rare(rule('renews_on', 'eq', dayOf(END))),
}

export const NESTED_TOTALS: Group = range('total, five conditions and tags', fiveConditions)

export const TEXT_AGAIN: Group = {
  'total, text condition, after 10 changes': { ...total(FILTERS['a text condition']), joining: 'Consulting' },
  'total, broad search, after 10 changes': { ...total({ search: 'gmail.example' }), joining: 'gmail.example' },
}

/** Each turn has one more letter of the same domain. */
export const TEXT_FIRST: Group = {
  'total, text condition, first time': {
    query: (turn) => only(rule('email', 'contains', '@gmail.example'.slice(0, 7 + turn))),
    asks: 'total',
  },
  'total, broad search, first time': {
    query: (turn) => ({ search: 'gmail.example'.slice(0, 6 + turn) }),
    asks: 'total',
  },
}

const SORTS = {
  'last name': 'last_name',
  company: 'company',
  number: '-amount',
  date: 'renews_on',
  select: 'country',
} satisfies Record<string, Sort>

function sorted(by: keyof typeof SORTS, filter: keyof typeof FILTERS, deep?: true): [string, Scenario] {
  return [`sorted by ${by}, ${filter}${deep ? ', deep' : ''}`, { query: { ...FILTERS[filter], sort: SORTS[by] }, deep }]
}

export const SORTED_PAGES: Group = Object.fromEntries([
  ...(['last name', 'company', 'number', 'date', 'select'] as const).flatMap((by) =>
    (['no filter', 'five conditions'] as const).flatMap((filter) => [sorted(by, filter), sorted(by, filter, true)]),
  ),
  sorted('last name', 'a select'),
  sorted('last name', 'a rare select'),
  sorted('date', 'a text condition'),
  // In these, the matches lie together in the order, with long stretches of others before them.
  sorted('select', 'a select'),
  sorted('number', 'a number', true),
])

export const FACET_COUNTS: Group = Object.fromEntries(
  (['no filter', 'a select', 'a number', 'five conditions', 'a text condition'] as const).map((filter) => [
    `facets, ${filter}`,
    { query: FILTERS[filter], asks: 'facets' },
  ]),
)

export const GROUPS: Record<string, Group> = {
  'Pages, tags and search': { ...PLAIN_PAGES, ...TAGS_AND_SEARCH },
  'Totals of conditions': { ...TOTALS, ...NESTED_TOTALS },
  'Text conditions and broad searches': { ...TEXT_FIRST, ...TEXT_AGAIN },
  'Sorted pages': SORTED_PAGES,
  'Facets of the tags, the stages and a select field': FACET_COUNTS,
}

export const SCENARIOS: [string, Scenario][] = Object.values(GROUPS).flatMap((group) => Object.entries(group))
