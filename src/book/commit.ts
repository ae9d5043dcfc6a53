import { type SQL, sql } from 'drizzle-orm'
import type { Results } from '../platform/db/database'
import type { Statement } from '../platform/db/sql'
import { featuresOf } from './feature'
import { renewVersion } from './index/changes'
import type { Scope } from './scope'

/** One column of the workspace's row in `books`. */
export function ofBook(scope: Scope, column: SQL): SQL {
  return sql`(SELECT ${column} FROM books WHERE number = ${scope.book})`
}

/** The keys of the contacts that an earlier statement of the commit has staged, as `value`. */
export function stagedContacts(scope: Scope): SQL {
  return sql`SELECT value FROM json_each(${ofBook(scope, sql`staged_contacts`)})`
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
  const hooks = featuresOf(scope.storage).flatMap(({ afterWrites }) => afterWrites ?? [])
  const conditions = hooks.map(({ condition }) => condition(scope))
  const results = await scope.db.write([
    scope.requireStatus('open'),
    ...changes,
    ...reads,
    sql`
      UPDATE books
      SET ${renewVersion()}, staged_contacts = NULL, staged_added = NULL, staged_removed = NULL
      WHERE number = ${scope.book}
      RETURNING json_array(${sql.join(conditions, sql`, `)}) AS watched`,
  ])
  const [{ written }, watched] = [scope.storage, JSON.parse(Object(results.at(-1)?.[0]).watched)]
  for (const hook of hooks.filter((_, i) => watched[i]))
    written.set(hook, (written.get(hook) ?? new Map()).set(scope.workspaceId, scope.place))
  // A slice of a tuple loses its type.
  return results.slice(1 + changes.length, -1) as Results<Reads>
}
