// What a search asks of the index, as a tree. FTS5 answers it for a workspace, and the Worker for a single contact.
import { searchWords } from '../../platform/text/fold'
import { isWholeNumber, readInternational, readNational } from '../../platform/text/phone'
import { PHONE_PUNCTUATION, type SearchedFields, searchTokens, tokensOfWord } from './search-index'

export type Match =
  | { tokens: string; isOfPhone?: true }
  | { join: 'AND' | 'OR'; of: Match[] }
  /** The first, without the second. */
  | { join: 'NOT'; of: [Match, Match] }

// A shorter number is more often a part of one, and other readings of it would find strangers.
const FEWEST_DIGITS = 8
// With more countries than this for one reading, the number is looked for after any country's code.
const MOST_COUNTRIES = 3

const joined = (join: 'AND' | 'OR', of: Match[]): Match => (of.length === 1 && of[0] ? of[0] : { join, of })
const anywhere = (word: string): Match => ({ tokens: tokensOfWord(word) })
const inPhone = (word: string): Match => ({ tokens: tokensOfWord(word), isOfPhone: true })
const withoutPunctuation = (text: string): string => text.replace(PHONE_PUNCTUATION, '')

/** For the contacts in which every word of `search` occurs. Words that together are a phone number may be spelt otherwise. */
export function matchQuery(search: string): Match {
  const words = searchWords(search)
  const isPhoneNumber = /^\d{4,}$/.test(withoutPunctuation([...new Set(words)].join('')))
  const asTyped = (word: string): Match[] => {
    const digits = withoutPunctuation(word)
    if (digits === word) return [anywhere(word)]
    if (digits === '') return isPhoneNumber ? [] : [anywhere(word)]
    return [joined('OR', [anywhere(word), inPhone(digits)])]
  }
  const terms = runsOf(words).flatMap((run) => {
    const [typed, others] = [[...new Set(run)].flatMap(asTyped), otherSpellings(run.join(''))]
    return others.length > 0 ? joined('OR', [joined('AND', typed), ...others]) : typed
  })
  const distinct = [...new Map(terms.map((term) => [JSON.stringify(term), term])).values()]
  // The empty phrase matches nothing, as a search of nothing but accents should.
  return distinct.length > 0 ? joined('AND', distinct) : { tokens: '' }
}

/** Each word by itself, but for neighbours of digits and their punctuation. */
function runsOf(words: string[]): string[][] {
  const isDialled = (word: string | undefined): boolean => word !== undefined && /^\d*$/.test(withoutPunctuation(word))
  const runs: string[][] = []
  for (const [i, word] of words.entries()) {
    if (isDialled(word) && isDialled(words[i - 1])) runs.at(-1)?.push(word)
    else runs.push([word])
  }
  return runs
}

function otherSpellings(number: string): Match[] {
  if (withoutPunctuation(number).length < FEWEST_DIGITS || !isWholeNumber(number)) return []
  const typed = withoutPunctuation(number)
  const spellings = [...Map.groupBy(readNational(number), ({ national }) => national)].flatMap(
    ([national, readings]) => {
      const codes = new Set(readings.map(({ code }) => code))
      return national === typed
        ? []
        : codes.size > MOST_COUNTRIES
          ? national
          : [...codes].map((code) => code + national)
    },
  )
  const international = readInternational(number)
  if (!international) return [...new Set([typed, ...spellings])].map(inPhone)
  const { code, national, trunk, atHome } = international
  const local = joined('OR', (atHome.includes(national) ? [national] : [national, atHome]).map(inPhone))
  return [
    ...[...new Set([code + national, code + trunk + national, ...spellings])].map(inPhone),
    // With a +, the same digits are a number in another country.
    { join: 'NOT', of: [local, inPhone('+')] },
  ]
}

/** In FTS5's syntax. */
export function ftsQuery(match: Match): string {
  if ('tokens' in match) return `${match.isOfPhone ? 'phone:' : ''}"${match.tokens}"`
  return match.of.map((part) => ('of' in part ? `(${ftsQuery(part)})` : ftsQuery(part))).join(` ${match.join} `)
}

/**
 * Whether the index would find a contact. Asking the index about one contact takes 3 to 30 ms where a million others
 * have the same trigrams.
 */
export function isHit(match: Match, contact: SearchedFields): boolean {
  const asRead = (tokens: string): string => ` ${tokens.replace(/[^\da-z\P{ASCII}]+/gu, ' ').trim()} `
  const [words = '', phone = ''] = searchTokens(contact).map(asRead)
  const holds = (part: Match): boolean => {
    if ('of' in part) {
      if (part.join === 'NOT') return holds(part.of[0]) && !holds(part.of[1])
      return part.join === 'AND' ? part.of.every(holds) : part.of.some(holds)
    }
    const phrase = asRead(part.tokens)
    return phrase.trim() !== '' && (phone.includes(phrase) || (!part.isOfPhone && words.includes(phrase)))
  }
  return holds(match)
}
