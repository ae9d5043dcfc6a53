import { type SQL, type SQLWrapper, sql } from 'drizzle-orm'
import { drizzle } from 'drizzle-orm/sqlite-proxy'
import { MAX_D1_VALUE_BYTES } from '../limits'
import { fitsBytes } from '../text/bytes'

/** Builds statements for `Database` to run. Drizzle's own D1 driver would drop D1's cost figures. */
export const query = drizzle(() => Promise.reject(new Error('Run statements through Database')))

/** Undoes its batch, and throws its error, where its condition holds. */
export class Guard {
  constructor(
    readonly condition: SQL,
    readonly error: () => Error | Promise<Error>,
  ) {}
}

export type Statement = SQLWrapper | Guard

export function failIf(condition: SQL, error: () => Error | Promise<Error>): Guard {
  return new Guard(condition, error)
}

/** D1 binds every number as REAL, and FTS5 ignores a rowid range that is not INTEGER. */
export function int(value: number): SQL {
  return sql`CAST(${value} AS INTEGER)`
}

/** A list of any length as a table with `key` and `value`, in one of D1's 100 parameters. */
export function each(values: readonly unknown[] | Record<string, unknown>): SQL {
  return sql`json_each(${JSON.stringify(values)})`
}

/** The same for rows that may not fit one value: a table for each statement that they need. */
export function eachInParts(rows: readonly unknown[]): SQL[] {
  return jsonParts(rows).map((json) => sql`json_each(${json})`)
}

/** Rows as JSON arrays that each fit a D1 value. */
export function jsonParts(rows: readonly unknown[]): string[] {
  if (rows.length === 0) return []
  const json = JSON.stringify(rows)
  return rows.length === 1 || fitsBytes(json, MAX_D1_VALUE_BYTES) ? [json] : halves(rows).flatMap(jsonParts)
}

export function halves<Item>(items: readonly Item[]): Item[][] {
  const middle = Math.ceil(items.length / 2)
  return [items.slice(0, middle), items.slice(middle)]
}

/** As a balanced tree, since D1 allows an expression 100 levels, and a chain takes one for each part. */
export function joined(parts: SQL[], operator: SQL): SQL | undefined {
  if (parts.length <= 1) return parts[0]
  const [left, right] = halves(parts).map((half) => joined(half, operator))
  return sql`(${left} ${operator} ${right})`
}

/** The right-hand side of `IN`. */
export function listOf(values: readonly (string | number)[]): SQL {
  return sql`(SELECT value FROM ${each(values)})`
}

export function direction(descending: boolean): SQL {
  return descending ? sql`DESC` : sql`ASC`
}

/** The row of a statement that always gives one. */
export function only<Row>([row]: Row[]): Row {
  if (row === undefined) throw new Error('Expected a row')
  return row
}
