// An isolate remembers a key with its workspace's place, and has the book there confirm it on each request.
// So a key's tombstone must be in the book before the key leaves the directory. A move leaves tombstones
// behind: it gives the book a new epoch, which no key that was remembered before can match.

import { type SQL, sql } from 'drizzle-orm'
import type { Scope } from '../../book/scope'

export const EVERY_KEY = '*'

/** A closed book confirms no key, and a new row would be in the way of erasing it. */
export function insertTombstone(scope: Scope, keyId: string): SQL {
  return sql`
    INSERT OR IGNORE INTO revoked_keys (book, id)
    SELECT number, ${keyId} FROM books WHERE number = ${scope.book} AND status != 'closed'`
}

/** Commits on its own, whatever the book's status. Twice does no harm, so it takes no idempotency key. */
export async function writeTombstone(scope: Scope, keyId: string): Promise<void> {
  const db = scope.storage.database(scope.place.database, { beforeWrite: undefined })
  await db.write([insertTombstone(scope, keyId)], { isRepeatable: true })
}

/** Holds where the book does not vouch for a remembered key. Only the directory can then say whether it is valid. */
export function isUnconfirmed({ id, number, epoch }: { id: string; number: number; epoch: number }): SQL {
  return sql`
    NOT EXISTS (SELECT 1 FROM books WHERE number = ${number} AND epoch = ${epoch} AND status = 'open')
    OR EXISTS (SELECT 1 FROM revoked_keys WHERE book = ${number} AND (id = ${id} OR id = ${EVERY_KEY}))`
}
