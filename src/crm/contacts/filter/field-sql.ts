// A condition on a field, as SQL.

import { type SQL, sql } from 'drizzle-orm'
import { fieldItems, fieldValue, isText, monthAndDay } from '../../../book/field-values'
import { listOf } from '../../../platform/db/sql'
import { BETWEEN_DIGITS, KEY_START, keysOfPhone } from '../../../platform/text/phone'
import type { FieldCondition } from './condition'
import { replaced } from './replaced'

/** Never null, so that its negation holds for the contacts where the field is not set. */
export function fieldPredicate({ field, test }: FieldCondition, row: SQL): SQL {
  const isEmail = 'column' in field && field.column === 'email'
  const value = fieldValue(field, row)
  const holds = (condition: SQL): SQL => sql`coalesce(${condition}, 0)`
  switch (test.is) {
    case 'set':
      return sql`(${field.type === 'date' ? monthAndDay(field, row) : value} IS NOT NULL)`
    case 'among': {
      if (!isText(field)) return holds(sql`${value} IN ${listOf(test.values)}`)
      const texts = test.values.map((text) => lowerCase(String(text)))
      const isOwn = holds(sql`${lowered(value, texts.join(''))} IN ${listOf(texts)}`)
      const others = sql`SELECT 1 FROM json_each(${row}.other_emails) other WHERE other.value IN ${listOf(test.values)}`
      return isEmail ? sql`(${isOwn} OR (${row}.other_emails IS NOT NULL AND EXISTS (${others})))` : isOwn
    }
    case 'dialled': {
      const keys = new Set(test.numbers.flatMap((number) => [...keysOfPhone(number)]))
      return holds(sql`${replaced(sql`'^' || ${value}`, [...BETWEEN_DIGITS, ...KEY_START])} IN ${listOf([...keys])}`)
    }
    case 'dialled in part':
      return holds(
        sql`instr(${replaced(value, BETWEEN_DIGITS)}, ${test.digits}) ${test.isAtStart ? sql`= 1` : sql`> 0`}`,
      )
    case 'holding':
      return sql`EXISTS (SELECT 1 FROM ${fieldItems(field, row)} held WHERE held.value IN ${listOf(test.values)})`
    case 'containing':
    case 'starting': {
      const text = lowerCase(test.text)
      return holds(sql`instr(${lowered(value, text)}, ${text}) ${test.is === 'starting' ? sql`= 1` : sql`> 0`}`)
    }
    case 'anniversary':
      return holds(sql`${monthAndDay(field, row)} BETWEEN ${test.from} AND ${test.to}`)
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
  return replaced(sql`lower(${value})`, lettersToLower(text))
}
