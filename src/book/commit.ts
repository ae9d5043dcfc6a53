import { type SQL, sql } from 'drizzle-orm'
import type { Results } from '../db/database'
import { failIf, type Statement } from '../db/sql'
import { TagbookError } from '../errors'
import type { Scope } from './scope'

export const NEW_VERSION = sql`lower(hex(randomblob(12)))`

export class WorkspaceGone extends TagbookError {
  constructor() {
    super('NOT_FOUND', 'This workspace has been deleted.')
  }
}

/** One column of the workspace's row in `books`. */
export function ofBook(scope: Scope, column: SQL): SQL {
  return sql`(SELECT ${column} FROM books WHERE number = ${scope.book})`
}

/**
 * The one way to write to a book: all of `changes` and a new version, or nothing.
 * `reads` see the changes, and what they staged.
 */
export async function commit<const Reads extends readonly Statement[]>(
  scope: Scope,
  changes: Statement[],
  ...reads: Reads
): Promise<Results<Reads>> {
  const results = await scope.db.batch([
    failIf(sql`${ofBook(scope, sql`status`)} IS NOT 'open'`, () => new WorkspaceGone()),
    ...changes,
    ...reads,
    sql`
      UPDATE books
      SET version = ${NEW_VERSION}, staged_contacts = NULL, staged_added = NULL, staged_removed = NULL
      WHERE number = ${scope.book}`,
  ])
  // A slice of a tuple loses its type.
  return results.slice(1 + changes.length, -1) as Results<Reads>
}
