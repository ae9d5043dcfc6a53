import { z } from '@hono/zod-openapi'
import { v7 as uuid } from 'uuid'
import { commit } from '../../book/commit'
import type { Scope } from '../../book/scope'
import type { InteractionRow } from '../../book/tables'
import { retryOnRace } from '../../platform/db/retry'
import { only } from '../../platform/db/sql'
import { TagbookError } from '../../platform/errors'
import { Cursors, type Page } from '../../platform/pages'
import { isoTime } from '../../platform/schemas'
import { findByEmails, requireContact } from '../contacts/repository'
import { findInteractions, insertInteraction, replaceInteraction, requireInteraction, selectOwner } from './repository'
import type { Interaction, InteractionUpdate, NewInteraction, TimelineQuery } from './schemas'

const cursors = new Cursors('interactions', z.tuple([z.int(), z.string()]))

export async function createInteraction(scope: Scope, input: NewInteraction): Promise<Interaction> {
  const { type, summary = null, details = {} } = input
  const [id, now, contact_id] = [uuid(), Date.now(), input.contact_id ?? (await idOfEmail(scope, input.email ?? ''))]
  const occurredAt = input.occurred_at ? Date.parse(input.occurred_at) : now
  const created = {
    id,
    contact_id,
    type,
    summary,
    details,
    actor: scope.actor,
    occurred_at: isoTime(occurredAt),
    created_at: isoTime(now),
  }
  scope.storage.noteForRepeat(JSON.stringify(created))
  const changes = [
    requireContact(scope, contact_id),
    ...insertInteraction(scope, 'id', contact_id, { id, type, summary, details, occurredAt, now }),
  ]
  const [owners] = await commit(scope, changes, selectOwner(scope, contact_id))
  return { ...created, contact_id: only(owners).id }
}

export function updateInteraction(
  scope: Scope,
  contactId: string,
  id: string,
  update: InteractionUpdate,
): Promise<Interaction> {
  return retryOnRace(async () => {
    const before = await requireInteraction(scope, contactId, id)
    if (before.is_automatic)
      throw new TagbookError('CONFLICT', 'Tagbook has recorded this entry itself. It can be deleted, but not changed.')
    const { type = before.type, summary = before.summary } = update
    const details = update.details ? JSON.stringify(update.details) : before.details
    const after = {
      ...before,
      type,
      summary,
      details,
      occurred_at: update.occurred_at ? Date.parse(update.occurred_at) : before.occurred_at,
    }
    const updated = present(after, before.contact_id)
    scope.storage.noteForRepeat(JSON.stringify(updated))
    await replaceInteraction(scope, before, after)
    return updated
  })
}

export function deleteInteraction(scope: Scope, contactId: string, id: string): Promise<void> {
  return retryOnRace(async () => replaceInteraction(scope, await requireInteraction(scope, contactId, id)))
}

export async function listInteractions(
  scope: Scope,
  contactId: string,
  query: TimelineQuery,
): Promise<Page<Interaction>> {
  const found = await findInteractions(scope, contactId, cursors.read(query.cursor), query)
  const fitting = Math.min(query.limit, found.rows.filter((row) => row.fits).length)
  return cursors.page(
    found,
    fitting,
    (row) => [row.occurred_at, row.id],
    (row) => present(row, found.ownerId),
  )
}

async function idOfEmail(scope: Scope, email: string): Promise<string> {
  const [contact] = await findByEmails(scope, [email])
  if (!contact) throw new TagbookError('NOT_FOUND', 'This workspace has no contact with this email. Create it first.')
  return contact.id
}

function present(row: InteractionRow, contact_id: string): Interaction {
  return {
    id: row.id,
    contact_id,
    type: row.type,
    summary: row.summary,
    details: JSON.parse(row.details),
    actor: JSON.parse(row.actor),
    occurred_at: isoTime(row.occurred_at),
    created_at: isoTime(row.created_at),
  }
}
