// For the server's pages and the browser's scripts alike.
import type { Explanation, Issue } from '../platform/errors'

export function count(figure: number, noun?: string): string {
  return [figure.toLocaleString('en'), noun && (figure === 1 ? noun : `${noun}s`)].filter(Boolean).join(' ')
}

/** Null is a share of nothing. Rounding must not turn a few into none, or most into all. */
export function percent(share: number | null): string {
  if (share === null) return '–'
  if (share > 0 && share < 0.001) return '<0.1%'
  return (share < 1 ? Math.min(share, 0.999) : 1).toLocaleString('en', { style: 'percent', maximumFractionDigits: 1 })
}

/** `first_name` as `First name`. */
export function label(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1).replaceAll('_', ' ')
}

/** A tag's colour is any text, and a `url(...)` in it must load nothing. */
export function safeColor(color: string | null): string {
  return /^(#[0-9a-f]{3,8}|[a-z]+)$/i.exec(color ?? '')?.[0] ?? '#9aa0a6'
}

const HUES = 8

/** A class that colours a choice. Its place `among` its neighbours keeps them apart, and otherwise its letters decide. */
export function hueOf(name: string, among: readonly string[] = []): string {
  const place = among.indexOf(name)
  const sum = [...name].reduce((total, letter) => ((total * 31) % 9973) + (letter.codePointAt(0) ?? 0), 0)
  return `hue-${(place < 0 ? sum : place) % HUES}`
}

export const CONSENT_WORDS: Record<string, string> = {
  subscribed: 'Subscribed',
  neutral: 'Not subscribed',
  unsubscribed: 'Unsubscribed',
}

export const NO_SUCH_TAG = 'There is no tag of this name. Choose one from the list, or choose to create it.'

/** By an error's `reason`. For any other, the advice to programs is left out. */
const ADVICE: Record<string, string> = {
  opted_out: 'If they have asked to get mail again, tick that under Consent on their page.',
  no_email_column: 'Choose the one that holds the addresses.',
  no_addresses: 'To keep contacts without an address, allow that under Settings.',
  ambiguous_spelling: 'Choose which it is.',
  unknown_merge_field: 'Use a built-in field, or define it under Settings.',
  stage_in_use: 'Move them in the table, or rename the stage.',
  no_audience: 'Choose Edit, and say who gets it.',
  tag_limits_field: 'Change that field under Settings first.',
  too_many_to_stream: 'Narrow the filter.',
}

/** Those of a refused input, or the fields that someone else has changed. */
export function issuesIn(details: unknown): Issue[] {
  return Array.isArray(details) ? details : (Object(details).changed ?? [])
}

/** The API's messages advise programs. This puts advice for people in its place. */
export function forPeople(explanation: Explanation, issues: Issue[] = []): string {
  const { reason = '', advice } = explanation
  const reworded = (message: string): string =>
    advice ? (message.slice(0, -advice.length) + (ADVICE[reason] ?? '')).trim() : message
  const nameOf = ({ path }: Issue): string => label(path.split('.').findLast((part) => /\D/.test(part)) ?? '')
  const named = issues.slice(0, 3).map((issue) => [nameOf(issue), reworded(issue.message)].filter(Boolean).join(': '))
  return named.join('; ') || reworded(explanation.message)
}
