// Opt-outs, and the rule of who may lift them. Nothing else writes to `opt_outs`.
//
// An opt-out belongs to an address, so it outlives its contact. Anyone may add one. One at any of a contact's
// addresses counts for the contact, except for a bounce. When an address leaves a contact, or the contact is copied or
// deleted, both sides keep all the opt-outs that they have shared.

import type { SQL } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import type { Statement } from '../platform/db/sql'
import { each, eachInParts, failIf, listOf } from '../platform/db/sql'
import { advised, TagbookError } from '../platform/errors'
import { isoTime } from '../platform/schemas'
import { addressesIn, contactsAt, isStandInSql, selectAddresses } from './addresses'
import { eventAbout, recordEventFrom } from './events'
import { aspectsOf } from './index/aspects'
import { updateBitmaps } from './index/bitmaps'
import { logChange } from './index/changes'
import type { Scope } from './scope'

export type OptOut = 'unsubscribed' | 'bounced' | 'complained' | `category:${string}`

/** Who asks for an opt-out to be lifted. Imports, upserts, forms and bulk calls have no authority, and lift none. */
export type Authority = { by: 'contact_update' } | { by: 'resubscribe' } | { by: 'link'; sentTo: string }

/** The time of an opt-out that only stands for `is_unsubscribed`, as the team has set it on a contact. */
const SET_BY_TEAM = 0

/** The rule: whether the row of `opt_outs` may be lifted. */
function mayLift(authority: Authority): SQL {
  switch (authority.by) {
    // A contact that was read before its person unsubscribed must not undo that when it is sent back.
    case 'contact_update':
      return sql`reason = 'unsubscribed' AND created_at = ${SET_BY_TEAM}`
    // The caller vouches that the person has asked for it.
    case 'resubscribe':
      return sql`1`
    // A link proves no more than that its holder could read mail to one address.
    case 'link':
      return sql`email = ${authority.sentTo} AND reason != 'bounced'`
  }
}

export function hasOptedOut(scope: Scope, email: SQL, reason: OptOut): SQL {
  return sql`((SELECT 1 FROM opt_outs WHERE opt_outs.book = ${scope.book} AND opt_outs.email = ${email} AND reason = ${reason}) IS NOT NULL)`
}

/** Whether the contact in `row` has this opt-out. Mail goes to `email`, so only a bounce of that counts. */
export function isOptedOut(scope: Scope, row: SQL, reason: OptOut): SQL {
  const own = hasOptedOut(scope, sql`${row}.email`, reason)
  if (reason === 'bounced') return own
  const others = sql`
    SELECT 1 FROM json_each(${row}.other_emails) other CROSS JOIN opt_outs
    WHERE opt_outs.book = ${scope.book} AND opt_outs.email = other.value AND reason = ${reason}`
  return sql`(${own} OR (${row}.other_emails IS NOT NULL AND (${others}) IS NOT NULL))`
}

/** Selects the opt-outs that count for the contact in `row`, but for a bounce. It ends in a WHERE clause. */
export function selectShared(scope: Scope, row: SQL): SQL {
  return sql`
    SELECT opt_outs.email, reason, opt_outs.created_at FROM ${addressesIn(row)} held CROSS JOIN opt_outs
    WHERE opt_outs.book = ${scope.book} AND opt_outs.email = held.value AND reason != 'bounced'`
}

/** Selects the addresses of some contacts at which an authority may lift opt-outs. `contacts` is what follows FROM. */
export function selectReach(contacts: SQL, authority: Authority): SQL {
  return sql`
    SELECT held.value AS email FROM (SELECT email, other_emails FROM ${contacts}) owner CROSS JOIN ${addressesIn(sql`owner`)} held
    ${authority.by === 'link' ? sql`WHERE held.value = ${authority.sentTo}` : undefined}`
}

/** `rows` selects an address, a reason and a time. An opt-out that is known keeps its time, unless it had none. */
function insertOptOuts(scope: Scope, rows: SQL): SQL {
  return sql`
    INSERT INTO opt_outs (book, email, reason, created_at) SELECT ${scope.book}, * FROM (${rows}) WHERE true
    ON CONFLICT DO UPDATE SET created_at = excluded.created_at
    WHERE created_at = ${SET_BY_TEAM} AND excluded.created_at != ${SET_BY_TEAM}`
}

/** Stores the rows alone, for a caller that sees to the contacts itself. `emails` selects `email`. */
export function storeOptOuts(scope: Scope, emails: SQL, reason: OptOut, at = sql`${Date.now()}`): SQL {
  return insertOptOuts(scope, sql`SELECT email, ${reason}, ${at} FROM (${emails})`)
}

/** For the addresses that unsubscribed contacts are about to leave. */
export function keepUnsubscribed(scope: Scope, emails: SQL): SQL {
  return storeOptOuts(scope, emails, 'unsubscribed', sql`${SET_BY_TEAM}`)
}

/** For contacts that are about to be deleted, whose addresses then part. `contacts` ends in a WHERE clause. */
export function leaveOptOuts(scope: Scope, contacts: SQL): SQL[] {
  const several = sql`(SELECT email, other_emails FROM ${contacts} AND other_emails IS NOT NULL) owner`
  const addresses = addressesIn(sql`owner`)
  return [
    keepUnsubscribed(scope, sql`SELECT email FROM ${contacts} AND is_unsubscribed`),
    copyOptOuts(
      scope,
      sql`SELECT a.value AS source, b.value AS target FROM ${several} CROSS JOIN ${addresses} a CROSS JOIN ${addresses} b`,
    ),
    noteDeletedContacts(scope, sql`SELECT id, email FROM ${contacts}`),
    dropStandIns(scope, sql`SELECT email FROM ${contacts}`),
  ]
}

/** `pairs` selects two addresses, as `source` and `target`. A bounce is not copied. */
export function copyOptOuts(scope: Scope, pairs: SQL): SQL {
  return insertOptOuts(
    scope,
    sql`
      SELECT pair.target, reason, created_at FROM (${pairs}) pair CROSS JOIN opt_outs
      WHERE book = ${scope.book} AND email = pair.source AND reason != 'bounced'`,
  )
}

/** A stand-in is never used again, so nothing needs to remember it. */
function dropStandIns(scope: Scope, emails: SQL): SQL {
  const any = sql`SELECT 1 FROM opt_outs WHERE book = ${scope.book} AND ${isStandInSql(sql`email`)}`
  return sql`
    DELETE FROM opt_outs
    WHERE (${any}) AND book = ${scope.book} AND email IN (SELECT email FROM (${emails}) WHERE ${isStandInSql(sql`email`)})`
}

/** Notes whose an address's opt-outs were, for a contact that is gone or about to be. `contacts` selects `id` and `email`. */
export function noteDeletedContacts(scope: Scope, contacts: SQL): SQL {
  // As an UPDATE with FROM, SQLite would read all the book's opt-outs.
  return sql`
    INSERT INTO opt_outs (book, email, reason, created_at, deleted_contact_id)
    SELECT own.book, own.email, reason, own.created_at, gone.id FROM (${contacts}) gone CROSS JOIN opt_outs own
    WHERE own.book = ${scope.book} AND own.email = gone.email
    ON CONFLICT DO UPDATE SET deleted_contact_id = excluded.deleted_contact_id`
}

/** Deletes the rows alone. Where the authority does not reach one of them, the commit fails with `refusal`. */
export function deleteOptOuts(
  scope: Scope,
  emails: SQL,
  reason: OptOut,
  authority: Authority,
  refusal = needsResubscribe,
): Statement[] {
  const rows = sql`opt_outs WHERE book = ${scope.book} AND email IN (${emails}) AND reason = ${reason}`
  return [
    failIf(sql`EXISTS (SELECT 1 FROM ${rows} AND NOT (${mayLift(authority)}))`, refusal),
    sql`DELETE FROM ${rows}`,
  ]
}

export function needsResubscribe(): Error {
  return new TagbookError(
    'CONFLICT',
    advised(
      'opted_out',
      'This person has opted out.',
      'If they have asked to get mail again, send "resubscribe": true.',
    ),
  )
}

/** Opts out the addresses that `emails` selects as `email`, whether they have a contact or not. */
export function addOptOut(scope: Scope, emails: SQL, reason: OptOut, at?: SQL): Statement[] {
  return [
    ...updateContacts(scope, affectedBy(scope, emails, reason), reason, true),
    storeOptOuts(scope, emails, reason, at),
  ]
}

export type DatedOptOut = { email: string; reason: OptOut; created_at: number }

/** The same for opt-outs from elsewhere, which keep their times. */
export function addDatedOptOuts(scope: Scope, optOuts: DatedOptOut[]): Statement[] {
  return [...Map.groupBy(optOuts, ({ reason }) => reason)].flatMap(([reason, rows]) => {
    const listed = each(rows.map(({ email, created_at }) => [email, created_at]))
    return addOptOut(scope, sql`SELECT value ->> 0 AS email, value ->> 1 AS at FROM ${listed}`, reason, sql`at`)
  })
}

/** Lifts it at this address and, as far as the authority reaches, at the other addresses of its contact. */
export function liftOptOut(scope: Scope, email: string, reason: OptOut, authority: Authority): Statement[] {
  const own = selectAddresses([email])
  const contact = affectedBy(scope, own, reason)
  const emails = reason === 'bounced' ? own : sql`${own} UNION ${selectReach(contact, authority)}`
  const remaining = sql`${selectShared(scope, sql`contacts`)} AND reason = ${reason} AND opt_outs.email != ${email}`
  const freed = authority.by === 'link' ? sql`${contact} AND NOT EXISTS (${remaining})` : contact
  return [...updateContacts(scope, freed, reason, false), ...deleteOptOuts(scope, emails, reason, authority)]
}

/** The contacts for which this opt-out of these addresses counts. It ends in a WHERE clause. */
function affectedBy(scope: Scope, emails: SQL, reason: OptOut): SQL {
  const listed = sql`SELECT email FROM (${emails})`
  return reason === 'bounced'
    ? sql`contacts WHERE book = ${scope.book} AND email IN (${listed})`
    : contactsAt(scope, listed)
}

/** What follows for the contacts: their flag or subscription, and the event. It goes ahead of the change. */
function updateContacts(scope: Scope, contacts: SQL, reason: OptOut, isOut: boolean): Statement[] {
  if (reason === 'unsubscribed') return setUnsubscribed(scope, contacts, isOut)
  const [, category] = reason.split(':')
  const changed = sql`${contacts} AND ${isOptedOut(scope, sql`contacts`, reason)} != ${Number(isOut)}`
  if (!category) return recordConsent(scope, changed, { [reason]: isOut })
  return [
    ...recordConsent(scope, changed, { category, status: isOut ? 'unsubscribed' : 'neutral' }),
    sql`DELETE FROM subscriptions WHERE contact_key IN (SELECT key FROM ${changed}) AND category = ${category}`,
  ]
}

/** `contacts` ends in a WHERE clause. */
function setUnsubscribed(scope: Scope, contacts: SQL, isUnsubscribed: boolean): Statement[] {
  const flag = isUnsubscribed ? sql`1` : sql`0`
  const changed = sql`${contacts} AND is_unsubscribed != ${flag}`
  return [
    updateBitmaps(scope, sql`SELECT 'unsubscribed', key, ${flag} FROM ${changed}`),
    logChange(scope, aspectsOf('is_unsubscribed', 'updated_at'), sql`SELECT key FROM ${changed}`),
    recordEventFrom(scope, 'contact.updated', eventAbout(changed, { fields: ['is_unsubscribed'] })),
    sql`
      UPDATE contacts SET is_unsubscribed = ${flag}, revision = revision + 1, updated_at = max(updated_at, ${Date.now()})
      WHERE key IN (SELECT key FROM ${changed})`,
  ]
}

export function recordConsent(scope: Scope, contacts: SQL, details: object): SQL[] {
  return [
    recordEventFrom(scope, 'consent.updated', eventAbout(contacts, details)),
    logChange(scope, aspectsOf('consent'), sql`SELECT key FROM ${contacts}`),
  ]
}

/** For an update that turns `is_unsubscribed` off. Its address may change in the same update, so both count. */
export function liftByUpdate(scope: Scope, id: string, addresses: string[]): Statement[] {
  const advice = `If they have asked to get mail again, send "is_unsubscribed": false and "resubscribe": true to PATCH /api/contacts/${id}/consent.`
  const refusal = (): Error =>
    new TagbookError('CONFLICT', advised('opted_out', 'This person has unsubscribed.', advice))
  return deleteOptOuts(scope, selectAddresses(addresses), 'unsubscribed', { by: 'contact_update' }, refusal)
}

/** The addresses of one contact, `email` first. */
export type AddressChange = { key: number; before: string[]; after: string[]; wasUnsubscribed: boolean }

/** An address that leaves and the contact keep each other's opt-outs. The contact takes on those of one that joins. */
export function carryOptOuts(scope: Scope, changes: AddressChange[]): Statement[] {
  if (changes.length === 0) return []
  const leaving = ({ before, after }: AddressChange): string[] => before.filter((email) => !after.includes(email))
  const pairs = changes.flatMap((change) =>
    leaving(change).flatMap((left) => [
      [left, change.after[0]],
      ...change.before.flatMap((email) => (email === left ? [] : [[email, left]])),
    ]),
  )
  const contacts = sql`contacts WHERE key IN ${listOf(changes.map(({ key }) => key))}`
  return [
    ...eachInParts(pairs).map((part) =>
      copyOptOuts(scope, sql`SELECT value ->> 0 AS source, value ->> 1 AS target FROM ${part}`),
    ),
    keepUnsubscribed(scope, selectAddresses(changes.filter(({ wasUnsubscribed }) => wasUnsubscribed).flatMap(leaving))),
    dropStandIns(scope, selectAddresses(changes.flatMap(leaving))),
    ...setUnsubscribed(scope, sql`${contacts} AND ${isOptedOut(scope, sql`contacts`, 'unsubscribed')}`, true),
  ]
}

/** The opt-outs of some addresses, those of deleted categories included. */
export function selectOptOuts(scope: Scope, emails: SQL): SQL<DatedOptOut> {
  return sql`SELECT email, reason, created_at FROM opt_outs WHERE book = ${scope.book} AND email IN (${emails})`
}

/** Null where the team has set `is_unsubscribed`, of which no time is kept. */
export function timeOf({ created_at }: Pick<DatedOptOut, 'created_at'>): string | null {
  return created_at === SET_BY_TEAM ? null : isoTime(created_at)
}
