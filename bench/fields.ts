// The five defined fields, and their seeded values.
import { randomFrom, skewed } from './random.ts'

export const DAY_MS = 86_400_000

/** The data's history ends here, so that it is the same in every run. */
export const END = Date.parse('2026-01-01')

export const dayOf = (time: number): string => new Date(time).toISOString().slice(0, 10)

const COUNTRIES =
  'US DE GB FR CA ES PL CN IN BR AU NL IT MX SE CH JP AT BE IE DK NO FI PT CZ NZ AR ZA KR SG TR GR RO HU CL CO IL UA EE IS'.split(
    ' ',
  )

const INTERESTS = { events: 0.3, news: 0.2, volunteering: 0.12, courses: 0.08, jobs: 0.04, travel: 0.02, press: 0.005 }

export const FIELDS = [
  { key: 'country', type: 'select', options: COUNTRIES },
  { key: 'interests', type: 'multi_select', options: Object.keys(INTERESTS) },
  { key: 'is_member', type: 'boolean' },
  { key: 'amount', type: 'number' },
  { key: 'renews_on', type: 'date' },
] satisfies { key: keyof FieldValues; type: string; options?: string[] }[]

export type FieldValues = {
  country?: string
  interests?: string[]
  is_member?: boolean
  amount?: number
  renews_on?: string
}

export const EVERY_FIELD_SET: Required<FieldValues> = {
  country: 'DE',
  interests: ['events', 'news'],
  is_member: true,
  amount: 49.5,
  renews_on: '2026-06-01',
}

/** Every field has gaps. Two in five amounts are 0, and the others have a long tail, a third of them with cents. */
export function fieldValues(n: number): FieldValues {
  const random = randomFrom(~n - 1)
  const interests = Object.entries(INTERESTS).flatMap(([name, share]) => (random() < share ? name : []))
  const paid = 5 / (1 - random()) ** 1.2
  const amount = random() < 0.4 ? 0 : Number(paid.toFixed(random() < 1 / 3 ? 2 : 0))
  return {
    ...(random() < 0.9 && { country: skewed(COUNTRIES, random) }),
    ...(interests.length > 0 && { interests }),
    ...(random() < 0.7 && { is_member: random() < 0.35 }),
    ...(random() < 0.8 && { amount }),
    ...(random() < 0.6 && { renews_on: dayOf(END + (random() * 6 - 4) * 365 * DAY_MS) }),
  }
}
