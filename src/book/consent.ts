// A yes belongs to a contact, and ends with it. A no belongs to an address, and stays until it is lifted by name.
import { type SQL, sql } from 'drizzle-orm'
import type { ContactRow } from '../db/schema'
import { each, failIf, type Guard, listOf, type Statement } from '../db/sql'
import { TagbookError } from '../errors'
import { updateBitmaps } from './bitmaps'
import { stagedContacts } from './commit'
import { recordEventFrom } from './events'
import type { Scope } from './scope'

export const CONSENTS = ['subscribed', 'unsubscribed', 'neutral'] as const

export type Consent = (typeof CONSENTS)[number]

export type OptOut = 'unsubscribed' | 'bounced' | 'complained' | `category:${string}`

export const LEFT_OUT = ['complained', 'bounced', 'unsubscribed', 'opted_out', 'not_subscribed'] as const

export type LeftOut = (typeof LEFT_OUT)[number]

export function hasOptedOut(scope: Scope, email: SQL, reason: OptOut): SQL {
  return sql`((SELECT 1 FROM opt_outs WHERE opt_outs.book = ${scope.book} AND opt_outs.email = ${email} AND reason = ${reason}) IS NOT NULL)`
}

/** The consent of the contact in `row`. */
export function consentOf(scope: Scope, row: SQL, category: string): SQL {
  return sql`CASE
    WHEN ${hasOptedOut(scope, sql`${row}.email`, `category:${category}`)} THEN 'unsubscribed'
    WHEN (SELECT 1 FROM subscriptions WHERE contact_key = ${row}.key AND category = ${category}) THEN 'subscribed'
    ELSE 'neutral' END`
}

/** Why the contact in `row` must not get mail of this category, or of none. Null where it may. */
export function whyLeftOut(scope: Scope, row: SQL, category: string | null): SQL {
  const email = sql`${row}.email`
  const byCategory =
    category === null
      ? sql`NULL`
      : sql`CASE ${consentOf(scope, row, category)} WHEN 'unsubscribed' THEN 'opted_out' WHEN 'neutral' THEN 'not_subscribed' END`
  return sql`CASE
    WHEN ${hasOptedOut(scope, email, 'complained')} THEN 'complained'
    WHEN ${hasOptedOut(scope, email, 'bounced')} THEN 'bounced'
    WHEN ${row}.is_unsubscribed THEN 'unsubscribed'
    ELSE ${byCategory} END`
}

/** `emails` selects one column. `saidAt` is 0 where a contact only leaves its flag behind. */
export function rememberOptOuts(scope: Scope, emails: SQL, reason: OptOut, saidAt = Date.now()): SQL {
  return sql`
    INSERT INTO opt_outs (book, reason, created_at, email)
    SELECT ${scope.book}, ${reason}, ${saidAt}, * FROM (${emails}) WHERE true ON CONFLICT DO NOTHING`
}

export function forgetOptOuts(scope: Scope, emails: SQL, reason: OptOut): SQL {
  return sql`DELETE FROM opt_outs WHERE book = ${scope.book} AND email IN (${emails}) AND reason = ${reason}`
}

/** Records the no of some addresses, whether they have a contact or not, or lifts it. */
export function changeOptOut(scope: Scope, addresses: string[], reason: OptOut, isOut: boolean): Statement[] {
  const emails = sql`SELECT value FROM ${each(addresses)}`
  const contacts = sql`contacts WHERE book = ${scope.book} AND email IN ${listOf(addresses)}`
  const change = (isOut ? rememberOptOuts : forgetOptOuts)(scope, emails, reason)
  if (reason === 'unsubscribed') return [change, ...setUnsubscribed(scope, contacts, isOut)]
  const [, category] = reason.split(':')
  const details = category ? { category, status: isOut ? 'unsubscribed' : 'neutral' } : { [reason]: isOut }
  const changed = sql`${contacts} AND ${hasOptedOut(scope, sql`contacts.email`, reason)} != ${Number(isOut)}`
  const unsubscribe = sql`DELETE FROM subscriptions WHERE contact_key IN (SELECT key FROM ${changed}) AND category = ${category ?? null}`
  return [recordConsent(scope, changed, details), ...(category ? [unsubscribe] : []), change]
}

/** `contacts` ends in a WHERE clause. */
export function setUnsubscribed(scope: Scope, contacts: SQL, isUnsubscribed: boolean): Statement[] {
  const flag = isUnsubscribed ? sql`1` : sql`0`
  const changed = sql`${contacts} AND is_unsubscribed != ${flag}`
  const event = sql`SELECT json_group_array(id) AS target_ids, '{"fields":["is_unsubscribed"]}' AS details FROM ${changed}`
  return [
    updateBitmaps(scope, sql`SELECT 'unsubscribed', key, ${flag} FROM ${changed}`),
    recordEventFrom(scope, 'contact.updated', event),
    sql`
      UPDATE contacts SET is_unsubscribed = ${flag}, revision = revision + 1, updated_at = max(updated_at, ${Date.now()})
      WHERE key IN (SELECT key FROM ${changed})`,
  ]
}

/** `lifts` allows undoing a no. Without it, those who have said one are skipped. */
export type ConsentChange = { category: string; status: Consent; lifts: boolean }

/** Whether the contact in `row` has said a no that stands in the way of this change. */
export function hasRefused(scope: Scope, row: SQL, { category, status, lifts }: ConsentChange): SQL {
  if (lifts || status === 'unsubscribed') return sql`0`
  const isOut = hasOptedOut(scope, sql`${row}.email`, `category:${category}`)
  return status === 'neutral'
    ? isOut
    : sql`(${isOut} OR ${row}.is_unsubscribed OR ${hasOptedOut(scope, sql`${row}.email`, 'complained')})`
}

/** Changes the contacts that `selection` gives as `key`, and stages those that it has changed. */
export function changeConsent(scope: Scope, selection: SQL, change: ConsentChange): Statement[] {
  const { category, status } = change
  const [row, keys] = [sql`contacts`, stagedContacts(scope)]
  const changed = sql`contacts WHERE key IN (${keys})`
  return [
    sql`
      UPDATE books SET staged_contacts = (
        SELECT json_group_array(key) FROM contacts
        WHERE key IN (${selection}) AND +book = ${scope.book}
          AND ${consentOf(scope, row, category)} != ${status} AND NOT ${hasRefused(scope, row, change)}
      )
      WHERE number = ${scope.book}`,
    status === 'subscribed'
      ? sql`
        INSERT INTO subscriptions (contact_key, category, created_at)
        SELECT value, ${category}, ${Date.now()} FROM (${keys}) WHERE true ON CONFLICT DO NOTHING`
      : sql`DELETE FROM subscriptions WHERE contact_key IN (${keys}) AND category = ${category}`,
    (status === 'unsubscribed' ? rememberOptOuts : forgetOptOuts)(
      scope,
      sql`SELECT email FROM ${changed}`,
      `category:${category}`,
    ),
    recordConsent(scope, changed, { category, status }),
  ]
}

function recordConsent(scope: Scope, contacts: SQL, details: object): SQL {
  const event = sql`SELECT json_group_array(id) AS target_ids, ${JSON.stringify(details)} AS details FROM ${contacts}`
  return recordEventFrom(scope, 'consent.updated', event)
}

/** A contact that changes its address takes its noes along, leaves them behind too, and takes on those of the new one. */
export function carryOptOuts(
  scope: Scope,
  renamed: { key: number; from: string; to: string; wasUnsubscribed: boolean }[],
): Statement[] {
  if (renamed.length === 0) return []
  const listed = each(renamed)
  const contacts = sql`contacts WHERE key IN (SELECT value ->> 'key' FROM ${listed})`
  return [
    sql`
      INSERT INTO opt_outs (book, email, reason, created_at)
      SELECT book, value ->> 'to', reason, created_at FROM ${listed} CROSS JOIN opt_outs
      WHERE book = ${scope.book} AND email = value ->> 'from' AND reason NOT IN ('bounced', 'unsubscribed')
      ON CONFLICT DO NOTHING`,
    rememberOptOuts(
      scope,
      sql`SELECT value ->> 'from' FROM ${listed} WHERE value ->> 'wasUnsubscribed'`,
      'unsubscribed',
      0,
    ),
    ...setUnsubscribed(scope, sql`${contacts} AND ${hasOptedOut(scope, sql`contacts.email`, 'unsubscribed')}`, true),
  ]
}

/** Keeps a contact that was read before its person unsubscribed from undoing that when it is sent back. */
export function requireNoOwnNo(scope: Scope, { id, email }: ContactRow): Guard {
  const said = sql`SELECT 1 FROM opt_outs WHERE book = ${scope.book} AND email = ${email} AND reason = 'unsubscribed' AND created_at > 0`
  const message = `This person has unsubscribed. If they have asked to get mail again, send "is_unsubscribed": false and "resubscribe": true to PATCH /api/contacts/${id}/consent.`
  return failIf(sql`EXISTS (${said})`, () => new TagbookError('CONFLICT', message))
}
