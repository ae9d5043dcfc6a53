import { type SQL, sql } from 'drizzle-orm'
import { v7 as uuid } from 'uuid'
import { int, type Statement } from '../platform/db/sql'
import { aspectsOf } from './index/aspects'
import { logChange } from './index/changes'
import type { Scope } from './scope'
import { idForSql } from './sequence-ids'
import type { InteractionType } from './tables'

/** Without an id, each contact's entry gets one of its own. `details` is JSON, and may use the contact's columns. */
export type Entry = {
  id?: string
  type: InteractionType
  summary: string | null
  details: SQL
  occurredAt?: number
  now?: number
}

/** Puts an entry on the timeline of each contact that `keys` selects. */
export function addToTimelines(
  scope: Scope,
  keys: SQL,
  { id, type, summary, details, now = Date.now(), occurredAt = now }: Entry,
): SQL {
  const ownId = id ? sql`${id}` : idForSql(uuid(), sql`key`)
  return sql`
    INSERT INTO interactions (contact_key, occurred_at, id, book, type, summary, details, actor, created_at)
    SELECT key, ${occurredAt}, ${ownId}, book, ${type}, ${summary}, ${details}, ${JSON.stringify(scope.actor)}, ${now}
    FROM contacts WHERE key IN (${keys}) AND +book = ${scope.book}`
}

/** The same for something that the contact took part in, which counts as their last interaction. */
export function recordInteraction(scope: Scope, keys: SQL, entry: Entry & { occurredAt: number }): Statement[] {
  return [
    addToTimelines(scope, keys, entry),
    sql`
      UPDATE contacts SET last_interaction_at = ${int(entry.occurredAt)}
      WHERE key IN (${keys}) AND +book = ${scope.book} AND (last_interaction_at IS NULL OR last_interaction_at < ${entry.occurredAt})`,
    logChange(scope, aspectsOf('last_interaction_at'), keys),
  ]
}
