// A condition on a field, as SQL.

import { type SQL, sql } from 'drizzle-orm'
import { fieldItems, fieldValue, isText } from '../../../book/field-values'
import { listOf } from '../../../platform/db/sql'
import type { FieldCondition } from './condition'

// Nested calls count towards D1's limit on an expression's depth, some of them thrice. Queries in FROM do not.
const LETTERS_PER_LEVEL = 6

/** Never null, so that its negation holds for the contacts where the field is not set. */
export function fieldPredicate({ field, test }: FieldCondition, row: SQL): SQL {
  const value = fieldValue(field, row)
  const holds = (condition: SQL): SQL => sql`coalesce(${condition}, 0)`
  switch (test.is) {
    case 'set':
      return sql`(${value} IS NOT NULL)`
    case 'among': {
      if (!isText(field)) return holds(sql`${value} IN ${listOf(test.values)}`)
      const texts = test.values.map((text) => lowerCase(String(text)))
      return holds(sql`${lowered(value, texts.join(''))} IN ${listOf(texts)}`)
    }
    case 'holding':
      return sql`EXISTS (SELECT 1 FROM ${fieldItems(field, row)} held WHERE held.value IN ${listOf(test.values)})`
    case 'containing':
    case 'starting': {
      const text = lowerCase(test.text)
      return holds(sql`instr(${lowered(value, text)}, ${text}) ${test.is === 'starting' ? sql`= 1` : sql`> 0`}`)
    }
    case 'anniversary':
      return holds(sql`substr(${value}, 6) BETWEEN ${test.from} AND ${test.to}`)
    default:
      return holds(sql`${value} ${sql.raw(test.is)} ${test.value}`)
  }
}

/** A letter at a time, so that a word's last σ is no other letter. Turkish İ is the one that would become two. */
function lowerCase(text: string): string {
  return [...text].map((letter) => ({ ς: 'σ', İ: 'i' })[letter] ?? letter.toLowerCase()).join('')
}

/** The letters beyond ASCII that must be lowered for a match with `text` to be found, each with its lower case. */
export function lettersToLower(text: string): [string, string][] {
  return [...new Set(lowerCase(text))].flatMap((letter) => {
    const others = { σ: ['Σ', 'ς'], i: ['İ'], ß: ['ẞ'] }[letter] ?? [letter.toUpperCase()]
    return others
      .filter((other) => /^\P{ASCII}$/u.test(other) && other !== letter)
      .map((other): [string, string] => [other, letter])
  })
}

/** SQLite lowers ASCII alone, and D1 takes no pattern over 50 bytes. So the other letters that matter are replaced. */
function lowered(value: SQL, text: string): SQL {
  const letters = lettersToLower(text)
  const letter = (character: string): SQL => sql.raw(`char(${character.codePointAt(0)})`)
  const replaceSome = (start: SQL): SQL =>
    letters
      .splice(0, LETTERS_PER_LEVEL)
      .reduce((inner, [upper, lower]) => sql`replace(${inner}, ${letter(upper)}, ${letter(lower)})`, start)
  const first = replaceSome(sql`lower(${value})`)
  if (letters.length === 0) return first
  let select = sql`SELECT ${first} AS lowered`
  while (letters.length > 0) select = sql`SELECT ${replaceSome(sql`lowered`)} AS lowered FROM (${select})`
  return sql`(${select})`
}
