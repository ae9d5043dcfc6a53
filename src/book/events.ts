import { type SQL, sql } from 'drizzle-orm'
import { v7 as uuid } from 'uuid'
import { int } from '../platform/db/sql'
import { MAX_SEQUENCE } from './key-range'
import type { Scope } from './scope'

type Author = Pick<Scope, 'workspaceId' | 'actor' | 'cause'>

/** For each field that an update has changed: of all its targets, or of those at these places. */
export type ChangedFields = Record<string, true | number[]>

export type Events<Type extends string> = {
  EVENTS: readonly Type[]
  /** Adds an event about known ids to the audit log. `details` must hold no contact's data. */
  recordEvent: (author: Author, type: Type, targetIds: string[], details?: object, fields?: ChangedFields) => SQL
  /** Adds the event that `source` selects as JSON `target_ids` and `details`, unless it has no target. */
  recordEventFrom: (author: Author, type: Type, source: SQL, at?: number, fields?: ChangedFields) => SQL
}

/** Gives a feature the means to record these types of event, and no others. */
export function declareEvents<const Type extends string>(types: readonly Type[]): Events<Type> {
  return { EVENTS: types, recordEvent: insertEvent, recordEventFrom: insertEventFrom }
}

export const { EVENTS, recordEvent, recordEventFrom } = declareEvents([
  'tag.created',
  'tag.updated',
  'tag.merged',
  'tag.deleted',
  'tag.assigned',
  'tag.unassigned',
  'contact.created',
  'contact.updated',
  'contact.deleted',
  'contact.stage_changed',
  'consent.updated',
])

function insertEvent(
  author: Author,
  type: string,
  targetIds: string[],
  details: object = {},
  fields?: ChangedFields,
): SQL {
  return insertEventFrom(
    author,
    type,
    sql`SELECT ${JSON.stringify(targetIds)} AS target_ids, ${JSON.stringify(details)} AS details`,
    Date.now(),
    fields,
  )
}

function insertEventFrom(author: Author, type: string, source: SQL, at = Date.now(), fields?: ChangedFields): SQL {
  const [cause, changed] = [author.cause, fields].map((part) => (part ? JSON.stringify(part) : null))
  return sql`
    INSERT INTO events (key, id, type, actor, created_at, target_ids, details, cause, changed_fields)
    SELECT
      1 + coalesce(
        (SELECT max(key) FROM events WHERE key BETWEEN number << 32 AND (number << 32) + ${int(MAX_SEQUENCE)}),
        number << 32
      ),
      ${uuid()}, ${type}, ${JSON.stringify(author.actor)}, ${at}, event.target_ids, event.details, ${cause}, ${changed}
    FROM (${source}) event CROSS JOIN books
    WHERE workspace_id = ${author.workspaceId} AND event.target_ids != '[]'`
}

/** The sequence of a book's newest event. */
export function newestEvent(book: SQL): SQL {
  return sql`(SELECT max(key) & 0xffffffff FROM events WHERE key BETWEEN ${book} << 32 AND (${book} << 32) + ${int(MAX_SEQUENCE)})`
}

/** Selects one event, for `recordEventFrom`, that names all these rows. `rows` is what follows FROM. */
export function eventAbout(rows: SQL, details: object = {}): SQL {
  return sql`SELECT json_group_array(id) AS target_ids, ${JSON.stringify(details)} AS details FROM ${rows}`
}
