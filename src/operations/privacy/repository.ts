// Where a workspace holds something of one person, beside the contact's own rows.

import type { SQL } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import { keyAt, realAddressesOf } from '../../book/addresses'
import { deleteContacts, requireUnchanged } from '../../book/contacts'
import type { StoredFilters } from '../../book/feature'
import { featuresOf } from '../../book/feature'
import { blockOf } from '../../book/index/bitmaps'
import { forgetBlock } from '../../book/index/columns/catalog'
import { wholeBook, within } from '../../book/key-range'
import type { Scope } from '../../book/scope'
import { idFor } from '../../book/sequence-ids'
import type { EventRow } from '../../book/tables'
import type { StoredContact } from '../../crm/contacts/repository'
import { CONTACT_WITH_TAGS, contactWith, requireContact } from '../../crm/contacts/repository'
import type { StoredMessage } from '../../mail/messages/repository'
import { selectMessages } from '../../mail/messages/repository'
import type { SandboxRow } from '../../mail/sandbox/tables'
import type { Statement } from '../../platform/db/sql'
import { int, joined, listOf } from '../../platform/db/sql'
import { notFound } from '../../platform/errors'
import { MAX_PAGE_SIZE } from '../../platform/limits'
import { DAY_MS } from '../../platform/schemas'
import { exportRecords } from '../../transfer/exports/repository'
import { importRecords } from '../../transfer/imports/repository'
import { recordEvent } from './events'
import { EVENTS_PER_SEARCH } from './limits'

export type Person = {
  contact: StoredContact
  /** The contact's own, and the earlier ones that it was mailed at and that no other contact has now. */
  addresses: string[]
  /** The contact, and those that were merged into it. */
  selves: { id: string; key: number }[]
}

export async function requirePerson(scope: Scope, id: string): Promise<Person> {
  const key = sql`(SELECT key FROM ${contactWith(scope, id)})`
  const [[contact], earlier, merged] = await scope.db.batch([
    sql<StoredContact>`SELECT ${CONTACT_WITH_TAGS} FROM ${contactWith(scope, id)}`,
    sql<{ email: string }>`
      SELECT DISTINCT email FROM messages WHERE contact_key = ${key} AND ${keyAt(scope, sql`messages.email`)} IS NULL`,
    sql<{ id: string; key: number }>`SELECT id, key FROM contact_aliases WHERE contact_key = ${key}`,
  ])
  if (!contact) throw notFound('contact', id)
  const addresses = [...realAddressesOf(contact), ...earlier.map(({ email }) => email)]
  return { contact, addresses, selves: [{ id: contact.id, key: contact.key }, ...merged] }
}

export type PersonEvent = Pick<EventRow, 'id' | 'type' | 'actor' | 'created_at'> & {
  /** JSON, without what names other contacts. */
  target_ids: string
  details: string
}

/** The events that name the contact, newest first, back to a time. */
export async function* eventsAbout(
  scope: Scope,
  { contact, selves }: Person,
  since: number,
): AsyncGenerator<PersonEvent[]> {
  const { id } = contact
  const names = (text: SQL): SQL =>
    joined(
      selves.map((self) => sql`instr(${text}, ${self.id})`),
      sql`OR`,
    ) ?? sql`0`
  for (let to = wholeBook(scope).to; ; ) {
    const stretch = sql`SELECT key, created_at FROM events WHERE key ${within({ ...wholeBook(scope), to })} ORDER BY key DESC`
    const end = sql`${stretch} LIMIT 1 OFFSET ${EVENTS_PER_SEARCH}`
    const ownTags = sql`SELECT json_group_array(tag.key) FROM json_each(details, '$.contact_ids') tag WHERE ${names(sql`tag.value`)}`
    const [events, [next]] = await scope.db.batch([
      sql<PersonEvent>`
        SELECT id, type, actor, created_at, json_remove(details, '$.contact_ids') AS details, CASE
          WHEN ${names(sql`target_ids`)} THEN json_array(${id})
          WHEN details -> 'contact_ids' IS NOT NULL THEN (${ownTags})
          ELSE target_ids END AS target_ids
        FROM events
        WHERE key BETWEEN coalesce((SELECT key + 1 FROM (${end})), ${int(wholeBook(scope).from)}) AND ${int(to)}
          AND created_at >= ${since} AND (${names(sql`events.target_ids`)} OR ${names(sql`events.details`)})
        ORDER BY key DESC`,
      sql<{ key: number; created_at: number }>`${end}`,
    ])
    yield events
    // An event from the outbox keeps the time of its change, which lies a little before those of its neighbours.
    if (!next || next.created_at < since - DAY_MS) return
    to = next.key
  }
}

/** The id of a campaign's or a one-off message ends in its contact's sequence. */
function isOwnMessage({ selves }: Person): SQL {
  const endings = selves.map(({ id, key }) => idFor(id, key).slice(-8))
  return sql`(kind IN ('campaign', 'one_off', 'automation') AND substr(id, -8) IN ${listOf(endings)})`
}

/** Others at the same address are left out: a test, a notice or an earlier holder's mail has other people's data. */
export async function findSandboxIds(scope: Scope, person: Person): Promise<string[]> {
  const rows = await scope.db.all(sql<{ id: string }>`
    SELECT id FROM sandbox_messages WHERE key ${within(wholeBook(scope))} AND ${isOwnMessage(person)} ORDER BY key`)
  return rows.map(({ id }) => id)
}

export function findSandboxMessages(scope: Scope, ids: string[]): Promise<SandboxRow[]> {
  return scope.db.all(
    sql<SandboxRow>`SELECT * FROM sandbox_messages WHERE book = ${scope.book} AND id IN ${listOf(ids)} ORDER BY key`,
  )
}

/** A test shows some contact's values, and a notice can have an import's rows attached. Neither says whose. */
function deleteSandboxMessages(scope: Scope, person: Person): SQL {
  return sql`
    DELETE FROM sandbox_messages WHERE key ${within(wholeBook(scope))}
      AND (${isOwnMessage(person)} OR email IN ${listOf(person.addresses)} OR kind IN ('test', 'notice'))`
}

export function findMessages(scope: Scope, { contact }: Person, after: string): Promise<StoredMessage[]> {
  return scope.db.all(
    selectMessages(
      sql`contact_key = ${contact.key} AND messages.id > ${after} ORDER BY messages.id LIMIT ${MAX_PAGE_SIZE}`,
    ),
  )
}

export function findSubscriptions(
  scope: Scope,
  { contact }: Person,
): Promise<{ category: string; created_at: number }[]> {
  return scope.db.all(
    sql<{
      category: string
      created_at: number
    }>`SELECT category, created_at FROM subscriptions WHERE contact_key = ${contact.key}`,
  )
}

/** An import or export. `about` is all the text of its record. */
export type FileRecord = { kind: 'import' | 'export'; id: string; status: string; created_at: number; about: string }

/** Newest first. */
export function findFileRecords(scope: Scope): Promise<FileRecord[]> {
  return scope.db.all(sql<FileRecord>`
    SELECT 'import' AS kind, id, status, created_at, concat(filename, ' ', failure, ' ', plan, ' ', dry_run, ' ', analysis -> 'suggestions', analysis -> 'origin') AS about
    FROM imports WHERE book = ${scope.book}
    UNION ALL SELECT 'export', id, status, created_at, concat(filename, ' ', failure, ' ', filter)
    FROM exports WHERE book = ${scope.book}
    ORDER BY id DESC`)
}

/** Settings and reasons in which an address can stand. */
function quotingColumns({ storage }: Scope): StoredFilters[] {
  return [...featuresOf(storage).flatMap(({ filters }) => filters ?? []), { table: 'campaigns', column: 'failure' }]
}

export type Quote = { place: number; id: string; text: string }

export async function findQuotes(scope: Scope): Promise<Quote[]> {
  const selections = quotingColumns(scope).map(({ table, column }, place) => {
    const [from, text] = [sql.identifier(table), sql.identifier(column)]
    return sql<Quote>`SELECT ${place} AS place, id, ${text} AS text FROM ${from} WHERE book = ${scope.book} AND instr(${text}, '@')`
  })
  return (await scope.db.batch(selections)).flat()
}

/** One that has changed since it was read is left as it is. */
export function replaceQuote(scope: Scope, { place, id, text }: Quote, replacement: string): SQL[] {
  return quotingColumns(scope)
    .slice(place, place + 1)
    .map(
      ({ table, column }) => sql`
      UPDATE ${sql.identifier(table)} SET ${sql.identifier(column)} = ${replacement}
      WHERE book = ${scope.book} AND id = ${id} AND ${sql.identifier(column)} = ${text}`,
    )
}

/** Deletes the contact, and every import and export but the `spared`: also those that have begun since the search. */
export function eraseRows(scope: Scope, person: Person, spared: string[]): Statement[] {
  const { contact } = person
  const others = sql`id NOT IN ${listOf(spared)}`
  return [
    requireContact(scope, contact.id),
    ...requireUnchanged([contact]),
    deleteSandboxMessages(scope, person),
    ...importRecords.discarding(scope, others),
    ...exportRecords.discarding(scope, others),
    ...deleteContacts(scope, sql`SELECT ${int(contact.key)} AS key`, 1),
    ...[...new Set(person.selves.map(({ key }) => blockOf(key)))].flatMap((block) => forgetBlock(scope, block)),
    recordEvent(scope, 'contact.erased', [contact.id]),
  ]
}
