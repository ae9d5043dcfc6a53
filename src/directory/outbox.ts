// A change to the directory has its audit event in the book. Where the two cannot share a transaction, the
// event waits in an outbox, `relayed_events`, which commits with the change.
import { type SQL, sql } from 'drizzle-orm'
import { commit, ofBook } from '../book/commit'
import { type Actor, type Scope, WorkspaceBusy, WorkspaceGone } from '../book/scope'
import type { Results } from '../platform/db/database'
import { failIf, int, type Statement } from '../platform/db/sql'
import { DIRECTORY } from '../platform/db/storage'
import { describeError, log } from '../platform/log'
import { type EVENTS, recordEvent, recordEventFrom } from './events'
import { insertTombstone } from './keys/tombstone-repository'

export type DirectoryEvent = { type: (typeof EVENTS)[number]; targetIds: string[]; details?: object }

type Waiting = DirectoryEvent & { actor: Actor; at: number }

const EVENTS_PER_FLUSH = 50

/** Also works while the book is frozen, so that a key can be revoked during a move. */
export async function changeDirectory<const Changes extends readonly Statement[]>(
  scope: Scope,
  event: DirectoryEvent,
  ...changes: Changes
): Promise<Results<Changes>> {
  if (scope.place.database === DIRECTORY) {
    try {
      return await commit(scope, [recordEvent(scope, event.type, event.targetIds, event.details)], ...changes)
    } catch (error) {
      if (!(error instanceof WorkspaceBusy)) throw error
    }
  }
  const waiting: Waiting = { ...event, actor: scope.actor, at: Date.now() }
  const workspace = sql`SELECT 1 FROM workspaces WHERE number = ${scope.book} AND status != 'deleting'`
  const [, , ...results] = await scope.storage.directory.write([
    failIf(sql`NOT EXISTS (${workspace})`, () => new WorkspaceGone()),
    sql`INSERT INTO relayed_events (workspace_id, event) VALUES (${scope.workspaceId}, ${JSON.stringify(waiting)})`,
    ...changes,
  ])
  await flushOutbox(scope)
  // The rest of a tuple loses its type.
  return results as Results<Changes>
}

/** Each event arrives once. A failure is only logged, since the cron trigger tries again. */
export async function flushOutbox(scope: Scope): Promise<void> {
  const { directory } = scope.storage
  const waiting = sql`relayed_events WHERE workspace_id = ${scope.workspaceId}`
  try {
    const rows = await directory.all(
      sql<{ key: number; event: string }>`SELECT key, event FROM ${waiting} ORDER BY key LIMIT ${EVENTS_PER_FLUSH}`,
    )
    const lastKey = int(rows.at(-1)?.key ?? 0)
    await commit(scope, [
      ...rows.flatMap(({ key, event }) => relay(scope, key, JSON.parse(event))),
      sql`UPDATE books SET last_relayed_key = max(last_relayed_key, ${lastKey}) WHERE number = ${scope.book}`,
    ])
    await directory.write([sql`DELETE FROM ${waiting} AND key <= ${lastKey}`])
  } catch (error) {
    log('warn', { workspace_id: scope.workspaceId, message: 'Audit events are waiting', error: describeError(error) })
  }
}

/** A key that was revoked while its book was out of reach has no tombstone yet. */
function relay(scope: Scope, key: number, event: Waiting): SQL[] {
  const revoked = event.type === 'key.revoked' ? event.targetIds : []
  return [recordOnce(scope, key, event), ...revoked.map((id) => insertTombstone(scope, id))]
}

function recordOnce(scope: Scope, key: number, { type, targetIds, details = {}, actor, at }: Waiting): SQL {
  const event = sql`
    SELECT ${JSON.stringify(targetIds)} AS target_ids, ${JSON.stringify(details)} AS details
    WHERE ${ofBook(scope, sql`last_relayed_key`)} < ${key}`
  return recordEventFrom({ workspaceId: scope.workspaceId, actor }, type, event, at)
}
