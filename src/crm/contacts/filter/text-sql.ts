// A search over all of a contact's text, as SQL. No index has the notes or the custom fields: one would add rows to
// every write, and a search is remembered anyway.
import { type SQL, sql } from 'drizzle-orm'
import { isStandInSql } from '../../../book/addresses'
import { joined } from '../../../platform/db/sql'
import { foldForSearch, searchWords } from '../../../platform/text/fold'
import { MAX_LETTERS_FOLDED_IN_TEXT } from '../limits'
import type { TextCondition } from './condition'
import { replaced } from './replaced'

// Where accents are common, the commonest first: Western and Central Europe, Greek, Cyrillic, Vietnamese.
const ACCENTED = [
  [0xc0, 0x17e],
  [0x218, 0x21b],
  [0x2018, 0x2019],
  [0x386, 0x3ce],
  [0x400, 0x45f],
  [0x1a0, 0x1b0],
  [0x1ea0, 0x1ef9],
] as const

export function textPredicate({ search, hidden }: TextCondition, row: SQL): SQL {
  const words = [...new Set(searchWords(search))]
  if (words.length === 0) return sql`0`
  const hasAll = (text: SQL, wanted: string[]): SQL =>
    joined(
      wanted.map((word) => sql`instr(${text}, ${word})`),
      sql`AND`,
    ) ?? sql`1`
  const withoutHidden = JSON.stringify(Object.fromEntries(hidden.map((key) => [key, null])))
  const custom = hidden.length > 0 ? sql`json_patch(${row}.custom_fields, ${withoutHidden})` : sql`${row}.custom_fields`
  // JSON has no raw control character, so the first one ends it.
  const whole = sql`lower(concat_ws(char(1),
    ${custom}, iif(${isStandInSql(sql`${row}.email`)}, '', ${row}.email), replace(replace(replace(${row}.other_emails, '["', ''), '"]', ''), '","', ' '),
    ${row}.first_name, ${row}.last_name, ${row}.company, ${row}.phone, ${row}.notes
  ))`
  const folded = sql`iif(length(whole) = octet_length(whole), whole, ${replaced(sql`whole`, foldsFor(search, words))})`
  const end = sql`instr(folded, char(1))`
  const values = sql`SELECT group_concat(atom, ' ') FROM json_tree(substr(folded, 1, ${end} - 1)) WHERE type = 'text'`
  // The first test also sees the fields' keys. It is there because D1 bills each value of json_tree as a row.
  const mayHold = hasAll(
    sql`folded`,
    words.filter((word) => !/["\\]/.test(word)),
  )
  // An OFFSET keeps SQLite from working a text out again for each use.
  return sql`(
    SELECT CASE WHEN ${mayHold} THEN (
      SELECT ${hasAll(sql`own`, words)} != 0 FROM (SELECT concat((${values}), substr(folded, ${end})) AS own LIMIT 1 OFFSET 0)
    ) ELSE 0 END
    FROM (SELECT ${folded} AS folded FROM (SELECT ${whole} AS whole LIMIT 1 OFFSET 0) LIMIT 1 OFFSET 0)
  )`
}

/** SQLite lowers ASCII alone. These are the other characters that can become a part of the words, those typed first. */
function foldsFor(search: string, words: string[]): [string, string][] {
  const letters = new Set(words.join(''))
  const typed = [...search.normalize('NFC'), ...letters].flatMap((each) => [
    each,
    each.toUpperCase(),
    each.toLowerCase(),
  ])
  const common = ACCENTED.flatMap(([from, to]) =>
    Array.from({ length: to - from + 1 }, (_, i) => String.fromCharCode(from + i)),
  )
  return [...new Set([...typed, ...common])]
    .filter((character) => /^\P{ASCII}$/u.test(character))
    .map((character): [string, string] => [character, foldForSearch(character)])
    .filter(([from, to]) => from !== to && [...to].every((letter) => letters.has(letter) && !/["\\]/.test(letter)))
    .slice(0, MAX_LETTERS_FOLDED_IN_TEXT)
}
