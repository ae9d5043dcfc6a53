// Seeded contacts, as the API takes them.
import { de, en, es, fr, pl, zh_CN } from '@faker-js/faker'
import { type FieldValues, fieldValues } from './fields.ts'
import { randomFrom, skewed } from './random.ts'

export type Person = {
  email: string
  first_name: string
  last_name: string
  phone: string | null
  company: string | null
  notes: string | null
  stage?: string
  is_unsubscribed?: boolean
  /** `city` and `score` have no definition. */
  custom_fields: { city: string; score?: number } & FieldValues
  tags: string[]
}

/** t0, t1 and t2 are on 40%, 25% and 15% of the contacts. The other 47 fall evenly from 10% to 0.01%. */
export const TAGS = Array.from({ length: 50 }, (_, i) => ({
  name: `t${i}`,
  share: [0.4, 0.25, 0.15][i] ?? 0.1 * 0.001 ** ((i - 3) / 46),
}))

export const STAGES = ['Lead', 'Active', 'Customer', 'Lapsed', 'Churned']

const DOMAINS = ['gmail', 'gmail', 'gmail', 'outlook', 'yahoo', 'icloud', 'proton', 'gmx'].map(
  (name) => `${name}.example`,
)
const KINDS = ['Ltd', 'GmbH', 'Group', '& Sons', 'Studio', 'Consulting']

const CULTURES = [en, en, en, en, en, de, fr, es, pl, zh_CN].map(({ person, location }) => ({
  firstNames: Object.values(person?.first_name ?? {}).flat(),
  lastNames: Object.values(person?.last_name ?? {}).flat(),
  cities: location?.city_name ?? ['Shanghai', 'Beijing'],
}))

export function unaccented(text: string): string {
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
    custom_fields: { city: pick(cities), score: (n * 37) % 100, ...fieldValues(n) },
    tags: TAGS.filter(({ share }) => random() < share).map(({ name }) => name),
    stage: skewed(STAGES, random),
    is_unsubscribed: random() < 0.03,
  }
}

export function people(from: number, to: number): Person[] {
  return Array.from({ length: to - from }, (_, i) => person(from + i))
}
