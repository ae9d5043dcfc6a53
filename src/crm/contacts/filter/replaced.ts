import { type SQL, sql } from 'drizzle-orm'

// Nested calls count towards D1's limit on an expression's depth, some of them thrice. Queries in FROM do not.
const CALLS_PER_LEVEL = 6

const literal = (text: string): SQL => sql.raw(text ? `char(${[...text].map((each) => each.codePointAt(0))})` : `''`)

/** A text after any number of replacements, made in their order. */
export function replaced(value: SQL, pairs: readonly [from: string, to: string][]): SQL {
  const left = [...pairs]
  const replaceSome = (start: SQL): SQL =>
    left
      .splice(0, CALLS_PER_LEVEL)
      .reduce((inner, [from, to]) => sql`replace(${inner}, ${literal(from)}, ${literal(to)})`, start)
  const first = replaceSome(value)
  if (left.length === 0) return first
  let select = sql`SELECT ${first} AS replaced`
  while (left.length > 0) select = sql`SELECT ${replaceSome(sql`replaced`)} AS replaced FROM (${select})`
  return sql`(${select})`
}
