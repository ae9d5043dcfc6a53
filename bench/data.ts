// Seeded contacts, and the right answer to any filter on them, worked out without any index.
import { de, en, es, fr, pl, zh_CN } from '@faker-js/faker'

export type Person = {
  email: string
  first_name: string
  last_name: string
  phone: string | null
  company: string | null
  notes: string | null
  custom_fields: { city: string; score?: number }
  tags: string[]
}

export type Query = {
  any?: string[]
  all?: string[]
  none?: string[]
  untagged?: true
  search?: string
  sort?: 'email' | 'score'
  /** A saved segment. */
  segment?: keyof typeof SEGMENTS
}

/** t0, t1 and t2 are on 40%, 25% and 15% of the contacts. The other 47 fall evenly from 10% to 0.01%. */
export const TAGS = Array.from({ length: 50 }, (_, i) => ({
  name: `t${i}`,
  share: [0.4, 0.25, 0.15][i] ?? 0.1 * 0.001 ** ((i - 3) / 46),
}))

type Facts = Pick<Person, 'tags' | 'company'> & { score: number }

const has = (id?: string): object => ({ field: 'tag', operator: 'has', value: id })

/** Each as Tagbook takes it, and as a test. The baselines have them as SQL. */
export const SEGMENTS = {
  tags: {
    filter: ({ t0, t1, t2 }: Record<string, string>) => ({ match: 'any', conditions: [t0, t1, t2].map(has) }),
    holds: ({ tags }: Facts) => tags.some((tag) => ['t0', 't1', 't2'].includes(tag)),
  },
  mixed: {
    filter: ({ t0, t1 }: Record<string, string>) => ({
      match: 'all',
      conditions: [
        has(t0),
        has(t1),
        {
          match: 'any',
          conditions: [
            { field: 'score', operator: 'gte', value: 80 },
            { field: 'company', operator: 'contains', value: 'gmbh' },
          ],
        },
      ],
    }),
    holds: ({ tags, score, company }: Facts) =>
      tags.includes('t0') && tags.includes('t1') && (score >= 80 || /gmbh/i.test(company ?? '')),
  },
  fields: {
    filter: () => ({ match: 'all', conditions: [{ field: 'score', operator: 'gte', value: 80 }] }),
    holds: ({ score }: Facts) => score >= 80,
  },
}

const DOMAINS = ['gmail', 'gmail', 'gmail', 'outlook', 'yahoo', 'icloud', 'proton', 'gmx'].map(
  (name) => `${name}.example`,
)
const KINDS = ['Ltd', 'GmbH', 'Group', '& Sons', 'Studio', 'Consulting']

const CULTURES = [en, en, en, en, en, de, fr, es, pl, zh_CN].map(({ person, location }) => ({
  firstNames: Object.values(person?.first_name ?? {}).flat(),
  lastNames: Object.values(person?.last_name ?? {}).flat(),
  cities: location?.city_name ?? ['Shanghai', 'Beijing'],
}))

function randomFrom(seed: number): () => number {
  let state = Math.imul(seed + 1, 0x9e3779b1)
  return () => {
    state = (state + 0x6d2b79f5) | 0
    const mixed = Math.imul(state ^ (state >>> 16), 0x85ebca6b)
    return ((Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35) ^ (mixed >>> 16)) >>> 0) / 2 ** 32
  }
}

function unaccented(text: string): string {
  return text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase()
}

/** The same person for the same number, in every run. */
export function person(n: number): Person {
  const random = randomFrom(n)
  // The lists are never empty.
  const pick = <Item>(items: readonly Item[]): Item => items[Math.floor(random() * items.length)] as Item
  const { firstNames, lastNames, cities } = pick(CULTURES)
  const [first_name, last_name, employer] = [pick(firstNames), pick(lastNames), pick(lastNames)]
  const ascii = (name: string): string =>
    unaccented(name).replace(/[^a-z]/g, '') || pick(['li', 'wei', 'zhang', 'chen'])
  const isEmployed = random() < 0.5
  const domain = isEmployed && random() < 0.5 ? `${ascii(employer)}.example` : pick(DOMAINS)
  const digits = (length: number): string => String(Math.floor(random() * 10 ** length)).padStart(length, '0')
  return {
    email: `${ascii(first_name)}.${ascii(last_name)}${n}@${domain}`,
    first_name,
    last_name,
    phone: random() < 0.6 ? `+1 ${digits(3)}-${digits(3)}-${digits(4)}` : null,
    company: isEmployed ? `${employer} ${pick(KINDS)}` : null,
    notes: random() < 0.1 ? `Met in ${pick(cities)}, wants to hear about the next event.` : null,
    custom_fields: { city: pick(cities), score: (n * 37) % 100 },
    tags: TAGS.filter(({ share }) => random() < share).map(({ name }) => name),
  }
}

export function people(from: number, to: number): Person[] {
  return Array.from({ length: to - from }, (_, i) => person(from + i))
}

type Known = Facts & { email: string; text: string }

/** The contacts that have been loaded, oldest first. */
export class Truth {
  readonly contacts: Known[] = []

  add(added: Person[]): void {
    for (const { email, first_name, last_name, company, phone, tags, custom_fields } of added) {
      this.contacts.push({
        email,
        tags,
        company,
        score: custom_fields.score ?? 0,
        text: [email, first_name, last_name, company, phone].join(' ').toLowerCase(),
      })
    }
  }

  /** SQL's LIKE does not look past accents, so the baselines are held to a search that does not. */
  select({ any, all = [], none = [], untagged, search, sort, segment }: Query, foldsAccents = true): Known[] {
    const found = this.contacts.filter(
      ({ tags, text }) =>
        (!any || any.some((tag) => tags.includes(tag))) &&
        all.every((tag) => tags.includes(tag)) &&
        !none.some((tag) => tags.includes(tag)) &&
        (!untagged || tags.length === 0) &&
        (!search || text.includes(search) || (foldsAccents && unaccented(text).replaceAll('æ', 'ae').includes(search))),
    )
    const members = segment ? found.filter(SEGMENTS[segment].holds) : found
    if (sort === 'score') return members.sort((a, b) => a.score - b.score)
    return sort ? members.sort((a, b) => (a.email < b.email ? -1 : 1)) : members
  }
}
