import { z } from '@hono/zod-openapi'
import { v7 as uuid } from 'uuid'
import { commit } from '../../book/commit'
import type { Scope } from '../../book/scope'
import type { InteractionRow } from '../../book/tables'
import { TagbookError } from '../../platform/errors'
import { Cursors, type Page } from '../../platform/pages'
import { isoTime } from '../../platform/schemas'
import { findByEmails, requireContact } from '../contacts/repository'
import { findInteractions, insertInteraction } from './repository'
import type { Interaction, NewInteraction, TimelineQuery } from './schemas'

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
  await commit(scope, [
    requireContact(scope, contact_id),
    ...insertInteraction(scope, 'id', contact_id, { id, type, summary, details, occurredAt, now }),
  ])
  return created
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
    (row) => present(row, contactId),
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
