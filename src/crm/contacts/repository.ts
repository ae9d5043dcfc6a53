import { type SQL, sql } from 'drizzle-orm'
import { contactsAt, keyAt, selectAddresses } from '../../book/addresses'
import { currentId } from '../../book/aliases'
import { commit } from '../../book/commit'
import {
  type AddedContact,
  type ContactUpdate,
  deleteContacts,
  insertContacts,
  requireUnchanged,
  updateContacts,
} from '../../book/contacts'
import type { Stage } from '../../book/definitions'
import { changeLinks } from '../../book/links'
import type { Scope } from '../../book/scope'
import { changeStage, requireStage, type StageChange } from '../../book/stages'
import type { ContactRow } from '../../book/tables'
import { insertTags, type TagFields } from '../../book/tags'
import { each, failIf, type Guard, only, type Statement } from '../../platform/db/sql'
import { advised, duplicate, invalid, notFound } from '../../platform/errors'
import { CHUNK_BYTES } from '../../platform/limits'
import { distinctTags } from '../tags/name'
import { requireTags, selectTagKeys } from '../tags/repository'

export type StoredTag = [order: string, id: string, name: string, color: string | null, emoji: string | null]

/** `tags` is JSON. It is sorted in the Worker, since D1 bills a sorted row as read again. */
export type StoredContact = ContactRow & { tags: string }

/** Tags that a contact is to have, whether they exist yet or not. Without a contact's id they are only created. */
export type Tagging = { id: string | null; tags: TagFields[] }

export const CONTACT_WITH_TAGS = sql`
  contacts.*, (
    SELECT json_group_array(json_array(search_name || char(1) || folded_name, tags.id, name, color, emoji))
    FROM contact_tags CROSS JOIN tags ON tags.key = tag_key WHERE contact_key = contacts.key
  ) AS tags`

/** What follows FROM. The id of a merged contact finds the one that it went into. */
export function contactWith(scope: Scope, id: string): SQL {
  return sql`contacts WHERE book = ${scope.book} AND id = ${currentId(scope, sql`${id}`)}`
}

function selectContact(scope: Scope, id: string): SQL<StoredContact> {
  return sql`SELECT ${CONTACT_WITH_TAGS} FROM ${contactWith(scope, id)}`
}

export function selectContacts(keys: SQL, order: SQL): SQL<StoredContact> {
  return sql`SELECT ${CONTACT_WITH_TAGS} FROM contacts WHERE contacts.key IN (${keys}) ORDER BY ${order}`
}

export function requireContact(scope: Scope, id: string): Guard {
  return failIf(sql`NOT EXISTS (SELECT 1 FROM ${contactWith(scope, id)})`, () => notFound('contact', id))
}

export function findContact(scope: Scope, id: string): Promise<StoredContact | undefined> {
  return scope.db.first(selectContact(scope, id))
}

/** By the id that was asked for, which may be that of a contact that has been merged. */
export async function findContactsById(scope: Scope, ids: string[]): Promise<Map<string, StoredContact>> {
  const rows = await scope.db.all(sql<StoredContact & { asked_id: string }>`
    SELECT asked.value AS asked_id, ${CONTACT_WITH_TAGS} FROM ${each(ids)} asked CROSS JOIN contacts
    WHERE book = ${scope.book} AND contacts.id = ${currentId(scope, sql`asked.value`)}`)
  return new Map(rows.map((row) => [row.asked_id, row]))
}

/** Refuses to load more than a chunk's bytes, as a thousand large contacts would not fit in memory. */
export function loadContacts(contacts: SQL): [Guard, SQL<ContactRow>] {
  const bytes = sql`SELECT total(octet_length(custom_fields)) + total(octet_length(notes)) FROM ${contacts}`
  const tooLarge = (): Error => invalid({ path: 'contacts', message: 'Too large to update at once' })
  return [failIf(sql`(${bytes}) > ${CHUNK_BYTES}`, tooLarge), sql`SELECT * FROM ${contacts}`]
}

/** The contacts that have any of these addresses. */
export async function findByEmails(scope: Scope, emails: string[]): Promise<ContactRow[]> {
  const [, rows] = await scope.db.batch(loadContacts(contactsAt(scope, selectAddresses(emails))))
  return rows
}

/** Those of the addresses that some contact has. */
export async function findKnownAddresses(scope: Scope, emails: string[]): Promise<Set<string>> {
  const rows = await scope.db.all(
    sql<{
      email: string
    }>`SELECT asked.value AS email FROM ${each(emails)} asked WHERE ${keyAt(scope, sql`asked.value`)} IS NOT NULL`,
  )
  return new Set(rows.map(({ email }) => email))
}

export type ContactChanges = {
  /** Every stored contact that the changes were computed from. */
  read?: ContactRow[]
  guards?: Statement[]
  added?: AddedContact[]
  /** The stages that added contacts name. */
  addedStages?: Stage[]
  moved?: { keys: number[]; change: StageChange }[]
  updated?: ContactUpdate[]
  tagged: Tagging[]
}

export async function saveContacts(scope: Scope, changes: ContactChanges, alongside: Statement[] = []): Promise<void> {
  await commit(scope, [...statementsFor(scope, changes), ...alongside])
}

/** Saves changes to one contact and reads it back. With `keepOnly`, it loses every other tag. */
export async function saveContact(
  scope: Scope,
  id: string,
  changes: ContactChanges,
  keepOnly?: TagFields[],
): Promise<StoredContact> {
  const remove =
    keepOnly &&
    sql`
      SELECT tag_key, contact_key FROM contact_tags
      WHERE contact_key = (SELECT key FROM ${contactWith(scope, id)})
        AND tag_key NOT IN (${selectTagKeys(
          scope,
          'folded_name',
          keepOnly.map((tag) => tag.folded_name),
        )})`
  const [rows] = await commit(scope, statementsFor(scope, changes, remove), selectContact(scope, id))
  return only(rows)
}

function statementsFor(scope: Scope, changes: ContactChanges, remove?: SQL): Statement[] {
  const { read = [], added = [], addedStages = [], moved = [], updated = [], tagged } = changes
  const tags = distinctTags(tagged.flatMap((contact) => contact.tags))
  const newIds = new Set(added.map(({ id }) => id))
  const isLogged = !remove && tagged.every(({ id }) => id === null || newIds.has(id))
  return [
    ...(changes.guards ?? []),
    ...requireUnchanged(read),
    ...insertContacts(scope, added),
    ...addedStages.map((stage) => requireStage(scope, stage)),
    ...updateContacts(scope, updated),
    ...moved.flatMap(({ keys, change }) => changeStage(scope, sql`SELECT value FROM ${each(keys)}`, change)),
    ...insertTags(scope, tags, 'skip'),
    ...changeLinks(scope, { add: tags.length > 0 ? selectLinks(scope, tagged) : undefined, remove, isLogged }),
  ]
}

/** Goes by name and id, because the same batch may only just have given either its key. */
function selectLinks(scope: Scope, tagged: Tagging[]): SQL {
  const byTag = new Map<string, Set<string>>()
  for (const { id, tags } of tagged) {
    if (id === null) continue
    for (const { folded_name } of tags) byTag.set(folded_name, (byTag.get(folded_name) ?? new Set<string>()).add(id))
  }
  return sql`
    SELECT tags.key AS tag_key, contacts.key AS contact_key
    FROM ${each([...byTag].map(([name, ids]) => [name, [...ids]]))} named
    CROSS JOIN tags ON workspace_id = ${scope.workspaceId} AND folded_name = named.value ->> 0
    CROSS JOIN json_each(named.value, '$[1]') listed
    CROSS JOIN contacts ON book = ${scope.book} AND contacts.id = listed.value`
}

function linksOf(scope: Scope, contactId: string, tagKeys: SQL): SQL {
  return sql`SELECT key AS tag_key, (SELECT key FROM ${contactWith(scope, contactId)}) AS contact_key FROM (${tagKeys})`
}

export async function changeLink(
  scope: Scope,
  side: 'add' | 'remove',
  contactId: string,
  tagId: string,
): Promise<void> {
  await commit(scope, [
    requireContact(scope, contactId),
    requireTags(scope, [tagId]),
    ...changeLinks(scope, { [side]: linksOf(scope, contactId, selectTagKeys(scope, 'id', [tagId])) }),
  ])
}

export async function addLinks(scope: Scope, id: string, tagIds: string[], named: TagFields[]): Promise<StoredContact> {
  const tagKeys = sql`
    ${selectTagKeys(scope, 'id', tagIds)}
    UNION ${selectTagKeys(
      scope,
      'folded_name',
      named.map((tag) => tag.folded_name),
    )}`
  const changes = [
    requireContact(scope, id),
    requireTags(scope, tagIds),
    ...insertTags(scope, named, 'skip'),
    ...changeLinks(scope, { add: linksOf(scope, id, tagKeys) }),
  ]
  const [rows] = await commit(scope, changes, selectContact(scope, id))
  return only(rows)
}

export async function moveContact(scope: Scope, id: string, change: StageChange): Promise<StoredContact> {
  const changes = [
    requireContact(scope, id),
    ...changeStage(scope, sql`SELECT key FROM ${contactWith(scope, id)}`, change),
  ]
  const [rows] = await commit(scope, changes, selectContact(scope, id))
  return only(rows)
}

/** A program that tidies up after a merge must not delete the survivor, so a merged contact's id is refused. */
export async function removeContact(scope: Scope, id: string): Promise<void> {
  const wasMerged = async (): Promise<Error> => {
    const heir = await findContact(scope, id)
    const message = advised(
      'merged',
      'This contact has been merged into another.',
      'To delete that one, use its own id.',
    )
    return heir ? duplicate(message, heir.id) : notFound('contact', id)
  }
  await commit(scope, [
    failIf(sql`${currentId(scope, sql`${id}`)} != ${id}`, wasMerged),
    requireContact(scope, id),
    ...deleteContacts(scope, sql`SELECT key FROM ${contactWith(scope, id)}`, 1),
  ])
}
