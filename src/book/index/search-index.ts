// Search finds any part of a word. FTS5's trigram tokenizer cannot find one or two characters,
// which is a whole name in Chinese, so the tokens are made here: each word's trigrams in order,
// then its pairs and single characters. A longer search word is a phrase of trigrams.

import { type SQL, sql } from 'drizzle-orm'
import { eachInParts, int } from '../../platform/db/sql'
import { searchWords } from '../../platform/text/fold'
import { emailOf, otherEmailsOf } from '../addresses'
import type { ContactRow } from '../tables'

export const SEARCHED_FIELDS = ['email', 'first_name', 'last_name', 'company', 'phone', 'other_emails'] as const

export type SearchedFields = Pick<ContactRow, (typeof SEARCHED_FIELDS)[number]>

// As the first migration sets it.
const SEGMENTS_PER_MERGE = 16
const MERGED_PAGES = 200

export const PHONE_PUNCTUATION = /[\p{Pd}\u2212+().,/]/gu

/** Puts contacts into the index, each under the key `base + offset`, in place of what was there. */
export function indexContacts(base: SQL, contacts: [offset: number, contact: SearchedFields][]): SQL[] {
  // In order of key, because FTS5 starts a new segment whenever a rowid is lower than the last.
  const rows = contacts.toSorted(([a], [b]) => a - b).map(([offset, contact]) => [offset, ...searchTokens(contact)])
  return eachInParts(rows).map(
    (part) => sql`
      INSERT OR REPLACE INTO contact_search (rowid, words, phone)
      SELECT ${base} + (value ->> 0), value ->> 1, value ->> 2 FROM ${part}`,
  )
}

/**
 * Wraps a statement that takes many contacts out of the index. FTS5 would merge several pages for each of
 * them, which held one call for 3 seconds at a million contacts. This merges a fixed number instead.
 */
export function withLimitedMerging(deletion: SQL): SQL[] {
  const command = (name: string, value: number): SQL =>
    sql`INSERT INTO contact_search (contact_search, rank) VALUES (${name}, ${int(value)})`
  return [command('automerge', 0), deletion, command('automerge', SEGMENTS_PER_MERGE), command('merge', MERGED_PAGES)]
}

/** The `words` and `phone` columns of `contact_search` for one contact. */
export function searchTokens(contact: SearchedFields): [words: string, phone: string] {
  const { first_name, last_name, company } = contact
  const words = searchWords([emailOf(contact), ...otherEmailsOf(contact), first_name, last_name, company].join(' '))
  // A name is often a part of the email address, and needs no tokens of its own then.
  const distinct = words.filter((word, i) => words.findIndex((other) => other.includes(word)) === i)
  const phone = searchWords(contact.phone ?? '').join('')
  const punctuation = phone.match(PHONE_PUNCTUATION) ?? []
  return [tokenize(distinct), tokenize([phone.replace(PHONE_PUNCTUATION, ''), ...punctuation])]
}

function tokenize(words: string[]): string {
  const short = new Set<string>()
  const tokens: string[] = []
  for (const word of words) {
    let [previous, pair] = ['', '']
    for (const character of escapePunctuation(word)) {
      if (pair) tokens.push(pair + character)
      if (previous) {
        pair = previous + character
        short.add(pair)
      }
      short.add(character)
      previous = character
    }
    // Between two words' trigrams stands a token that is none, so no phrase spans both.
    if (short.delete(pair)) tokens.push(pair)
  }
  return [...tokens, ...short].join(' ')
}

/** The tokens that follow each other wherever a word occurs. */
export function tokensOfWord(word: string): string {
  const characters = [...escapePunctuation(word)]
  const trigrams = characters.slice(2).map((_, i) => characters.slice(i, i + 3).join(''))
  return trigrams.join(' ') || characters.join('')
}

/**
 * FTS5 splits at ASCII punctuation and gives some of it a meaning. The full-width forms are letters
 * to it, and cannot be confused with any text, since folding has removed them.
 */
function escapePunctuation(word: string): string {
  return word.replace(/[!-/:-@[-`{-~]/g, (mark) => String.fromCharCode(mark.charCodeAt(0) + 0xfee0))
}
