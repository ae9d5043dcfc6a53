import { type SQL, sql } from 'drizzle-orm'
import { v7 as uuid } from 'uuid'
import { int } from '../platform/db/sql'
import { MAX_SEQUENCE } from './key-range'
import type { Scope } from './scope'

export const EVENT_TYPES = [
  'workspace.created',
  'workspace.updated',
  'workspace.repaired',
  'key.created',
  'key.revoked',
  'member.created',
  'member.updated',
  'member.deleted',
  'tag.created',
  'tag.updated',
  'tag.merged',
  'tag.deleted',
  'tag.assigned',
  'tag.unassigned',
  'contact.created',
  'contact.updated',
  'contact.deleted',
  'contact.erased',
  'contact.stage_changed',
  'interaction.created',
  'field.created',
  'field.updated',
  'field.deleted',
  'stages.updated',
  'settings.updated',
  'segment.created',
  'segment.updated',
  'segment.deleted',
  'webhook.created',
  'webhook.updated',
  'webhook.deleted',
  'webhook.retried',
  'import.created',
  'import.started',
  'import.completed',
  'import.failed',
  'import.cancelled',
  'import.deleted',
  'export.created',
  'export.completed',
  'export.failed',
  'export.cancelled',
  'export.deleted',
  'consent.updated',
  'opt_outs.imported',
  'category.created',
  'category.updated',
  'category.deleted',
  'template.created',
  'template.updated',
  'template.deleted',
  'campaign.created',
  'campaign.updated',
  'campaign.deleted',
  'campaign.tested',
  'campaign.scheduled',
  'campaign.unscheduled',
  'campaign.started',
  'campaign.sent',
  'campaign.failed',
  'campaign.cancelled',
  'message.created',
  'sandbox.cleared',
] as const

export type EventType = (typeof EVENT_TYPES)[number]

type Author = Pick<Scope, 'workspaceId' | 'actor'>

/** Adds an event about known ids to the audit log. `details` must hold no contact's data. */
export function recordEvent(author: Author, type: EventType, targetIds: string[], details: object = {}): SQL {
  return recordEventFrom(
    author,
    type,
    sql`SELECT ${JSON.stringify(targetIds)} AS target_ids, ${JSON.stringify(details)} AS details`,
  )
}

/** Adds the event that `source` selects as JSON `target_ids` and `details`, unless it has no target. */
export function recordEventFrom(author: Author, type: EventType, source: SQL, at = Date.now()): SQL {
  return sql`
    INSERT INTO events (key, id, type, actor, created_at, target_ids, details)
    SELECT
      1 + coalesce(
        (SELECT max(key) FROM events WHERE key BETWEEN number << 32 AND (number << 32) + ${int(MAX_SEQUENCE)}),
        number << 32
      ),
      ${uuid()}, ${type}, ${JSON.stringify(author.actor)}, ${at}, event.target_ids, event.details
    FROM (${source}) event CROSS JOIN books
    WHERE workspace_id = ${author.workspaceId} AND event.target_ids != '[]'`
}

/** The sequence of a book's newest event. */
export function newestEvent(book: SQL): SQL {
  return sql`(SELECT max(key) & 0xffffffff FROM events WHERE key BETWEEN ${book} << 32 AND (${book} << 32) + ${int(MAX_SEQUENCE)})`
}
