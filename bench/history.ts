// What has happened to a seeded contact over five years, which no request could backdate.
import { DAY_MS, END } from './fields.ts'
import { randomFrom } from './random.ts'

const SPAN_MS = 5 * 365 * DAY_MS

export type History = {
  created_at: number
  updated_at: number
  last_interaction_at: number | null
  /** Consent to that category. */
  newsletter: 'subscribed' | 'unsubscribed' | 'neutral'
  has_bounced: boolean
}

export function noHistory(): History {
  const now = Date.now()
  return { created_at: now, updated_at: now, last_interaction_at: null, newsletter: 'neutral', has_bounced: false }
}

/** The workspace grows ever faster. Half of the contacts have been edited, and three in ten have an interaction. */
export function historyOf(n: number, size: number): History {
  const random = randomFrom(2 ** 30 + n)
  const created_at = Math.floor(END - SPAN_MS * (1 - Math.sqrt(n / size)))
  const since = (): number => Math.floor(created_at + random() * (END - created_at))
  const consent = random()
  return {
    created_at,
    updated_at: random() < 0.5 ? since() : created_at,
    last_interaction_at: random() < 0.3 ? since() : null,
    newsletter: consent < 0.45 ? 'subscribed' : consent < 0.57 ? 'unsubscribed' : 'neutral',
    has_bounced: random() < 0.01,
  }
}
