import { sql } from 'drizzle-orm'
import { keyOf, restOfBook, sequenceOf, within } from '../../book/key-range'
import type { Scope } from '../../book/scope'
import type { EventRow } from '../../book/tables'
import { StaleRead } from '../../platform/db/failures'
import type { Statement } from '../../platform/db/sql'
import { failIf, listOf } from '../../platform/db/sql'
import type { EventBody } from './news'

export async function findEventBodies(scope: Scope, sequences: number[]): Promise<Map<number, EventBody>> {
  if (sequences.length === 0) return new Map()
  const rows = await scope.db.all(sql<Pick<EventRow, 'key' | 'target_ids' | 'details' | 'changed_fields'>>`
    SELECT key, target_ids, details, changed_fields FROM events WHERE key IN ${listOf(sequences.map((each) => keyOf(scope, each)))}`)
  return new Map(
    rows.map(({ key, target_ids, details, changed_fields }) => [
      sequenceOf(key),
      {
        target_ids: JSON.parse(target_ids),
        details: JSON.parse(details),
        changed_fields: JSON.parse(changed_fields ?? 'null'),
      },
    ]),
  )
}

/** A look at all contacts would take what an import or a merge has just done for news. */
export function requireNoQuietEvent(scope: Scope, after: number): Statement {
  const quiet = sql`SELECT 1 FROM events WHERE key ${within(restOfBook(scope, after, false))} AND cause ->> 'isQuiet'`
  return failIf(sql`EXISTS (${quiet})`, () => new StaleRead())
}
