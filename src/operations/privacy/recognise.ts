// How to know a person in text.

import { normalizeEmail, withAsciiDomain } from '../../platform/text/email'
import { dialled, isSamePhone, isWholeNumber, phoneEnding } from '../../platform/text/phone'
import type { Person } from './repository'

/** As they are stored, and as a file or a provider may spell them. */
export function spellingsOf({ addresses }: Person): string[] {
  return [...new Set([...addresses, ...addresses.map(withAsciiDomain)])]
}

// Files escape with quotes and backslashes, and a vCard folds its long lines.
const plain = (text: string): string =>
  text
    .toLowerCase()
    .normalize('NFC')
    .replaceAll('\r\n ', '')
    .replace(/\\[nrt]/g, ' ')
    .replace(/["\\]/g, '')

/** Matches any of these, but not as a part of a longer address. */
function anyWhole(texts: string[], flags: string): RegExp {
  const any = texts.map((text) => RegExp.escape(text)).join('|')
  return new RegExp(`(?<![\\p{L}\\p{N}._%+-]|[\\p{L}\\p{N}]')(?:${any})(?![\\p{L}\\p{N}_-]|\\.[\\p{L}\\p{N}])`, flags)
}
const asWords = (text: string): string => ` ${text.replace(/[^\p{L}\p{N}]+/gu, ' ').trim()} `

/**
 * Gives a test of whether some lines hold the person's id, an address, their phone or their full name. For someone
 * without an address, a single name will do.
 */
export function mentionTest(person: Person): (lines: string[]) => boolean {
  const { first_name, last_name, phone } = person.contact
  const exact = [...person.selves.map(({ id }) => id), ...spellingsOf(person)].map(plain)
  const whole = anyWhole(exact, 'u')
  const given = [first_name, last_name].map((name) => asWords(plain(name ?? '')).trim())
  const isUnaddressed = person.addresses.length === 0
  const names = isUnaddressed || given.every(Boolean) ? given.filter(Boolean) : []
  const fullNames = names.length > 0 ? [names, names.toReversed()].map((parts) => ` ${parts.join(' ')} `) : []
  const [firstWord = ''] = names.join(' ').split(' ')
  const digits = phone && (isUnaddressed || isWholeNumber(phone)) ? phoneEnding(phone) : ''
  return (lines) => {
    if (digits && dialled(lines.join('\n')).includes(digits)) return true
    const text = plain(lines.join('\n'))
    if (exact.some((each) => text.includes(each)) && whole.test(text)) return true
    if (fullNames.length === 0 || !text.includes(firstWord)) return false
    const words = asWords(text)
    return fullNames.some((name) => words.includes(name))
  }
}

/** Whether one of the words of a text is an address of the person. */
export function hasAddress({ addresses }: Person, text: string): boolean {
  const words = text.includes('@') ? [text, ...text.split(/[\s,;:<>"]+/)] : []
  return words.some((word) => addresses.includes(normalizeEmail(word) ?? ''))
}

/** For a row without an address. A name alone may be a namesake's, and a phone alone a relative's. */
export function hasNameAndPhone({ contact: { first_name, phone } }: Person, cells: string[]): boolean {
  const digits = phone && isWholeNumber(phone) && phoneEnding(phone)
  if (!digits || !cells.some((cell) => dialled(cell).includes(digits) && isSamePhone(cell, phone))) return false
  return asWords(plain(cells.join(' '))).includes(first_name ? asWords(plain(first_name)) : '')
}

/** The text with another address in place of each of the person's. It may be JSON. */
export function withoutAddresses(person: Person, text: string, replacement: string): string {
  const spellings = spellingsOf(person).flatMap((address) => [address, JSON.stringify(address).slice(1, -1)])
  return spellings.length > 0 ? text.replace(anyWhole(spellings, 'giu'), replacement) : text
}
