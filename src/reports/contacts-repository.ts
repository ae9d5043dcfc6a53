import { sql } from 'drizzle-orm'
import type { NamedField } from '../book/field-values'
import { fieldValue } from '../book/field-values'
import { keyOf, wholeBook, within } from '../book/key-range'
import type { Scope } from '../book/scope'
import type { Selection } from '../crm/contacts/filter/selection'
import { selectFirstKeys } from '../crm/stats/repository'
import { int } from '../platform/db/sql'
import { SORTED_LENGTH } from '../platform/limits'
import { REPORT_ROWS_PER_READ } from './limits'

/** For each time, the sequence from which contacts were created then or later. */
export async function findFirstSequences(scope: Scope, times: number[]): Promise<number[]> {
  return (await scope.db.all(selectFirstKeys(scope, times))).map(({ key }) => key - keyOf(scope, 0))
}

export type ValueCount = { value: string | number | null; count: number }

/** Yields the counts of a field's values for each range of contacts. */
export async function* countValues({ scope, book }: Selection, field: NamedField): AsyncGenerator<ValueCount[]> {
  const stored = fieldValue(field, sql`contacts`)
  const value = field.type === 'number' ? stored : sql`substr(${stored}, 1, ${int(SORTED_LENGTH)})`
  for (let { from } = wholeBook(scope); from <= book.last_contact_key; from += REPORT_ROWS_PER_READ) {
    const to = Math.min(from + REPORT_ROWS_PER_READ - 1, book.last_contact_key)
    yield await scope.db.all(
      sql<ValueCount>`SELECT ${value} AS value, count(*) AS count FROM contacts WHERE key ${within({ from, to })} GROUP BY 1`,
    )
  }
}
