// Who may get which mail. A subscription belongs to a contact, and ends with it. Opt-outs are in opt-outs.ts.

import { type SQL, sql } from 'drizzle-orm'
import type { Statement } from '../platform/db/sql'
import { isStandInSql } from './addresses'
import { stagedContacts } from './commit'
import type { Authority } from './opt-outs'
import { deleteOptOuts, isOptedOut, recordConsent, selectReach, storeOptOuts } from './opt-outs'
import type { Scope } from './scope'

export const CONSENTS = ['subscribed', 'unsubscribed', 'neutral'] as const

export type Consent = (typeof CONSENTS)[number]

export const LEFT_OUT = ['no_email', 'complained', 'bounced', 'unsubscribed', 'opted_out', 'not_subscribed'] as const

export type LeftOut = (typeof LEFT_OUT)[number]

/** The consent of the contact in `row`. */
export function consentOf(scope: Scope, row: SQL, category: string): SQL {
  return sql`CASE
    WHEN ${isOptedOut(scope, row, `category:${category}`)} THEN 'unsubscribed'
    WHEN (SELECT 1 FROM subscriptions WHERE contact_key = ${row}.key AND category = ${category}) THEN 'subscribed'
    ELSE 'neutral' END`
}

export type Blocked = Extract<LeftOut, 'no_email' | 'complained' | 'bounced'>

function blockedCases(scope: Scope, row: SQL): SQL {
  return sql`
    WHEN ${isStandInSql(sql`${row}.email`)} THEN 'no_email'
    WHEN ${isOptedOut(scope, row, 'complained')} THEN 'complained'
    WHEN ${isOptedOut(scope, row, 'bounced')} THEN 'bounced'`
}

/** Why the contact in `row` gets no mail at all, but for `is_unsubscribed`. Null where nothing stands in the way. */
export function whyBlocked(scope: Scope, row: SQL): SQL {
  return sql`CASE ${blockedCases(scope, row)} END`
}

/** Why the contact in `row` must not get mail of this category, or of none. Null where it may. */
export function whyLeftOut(scope: Scope, row: SQL, category: string | null): SQL {
  const byCategory =
    category === null
      ? sql`NULL`
      : sql`CASE ${consentOf(scope, row, category)} WHEN 'unsubscribed' THEN 'opted_out' WHEN 'neutral' THEN 'not_subscribed' END`
  return sql`CASE
    ${blockedCases(scope, row)}
    WHEN ${row}.is_unsubscribed THEN 'unsubscribed'
    ELSE ${byCategory} END`
}

/** Without an authority, those who have opted out are skipped. */
export type ConsentChange = { category: string; status: Consent; authority?: Authority | undefined }

/** Whether the contact in `row` has an opt-out that stands in the way of this change. */
export function hasRefused(scope: Scope, row: SQL, { category, status, authority }: ConsentChange): SQL {
  if (authority || status === 'unsubscribed') return sql`0`
  const isOut = isOptedOut(scope, row, `category:${category}`)
  return status === 'neutral'
    ? isOut
    : sql`(${isOut} OR ${row}.is_unsubscribed OR ${isOptedOut(scope, row, 'complained')})`
}

/** Changes the contacts that `selection` gives as `key`, and stages those that it has changed. */
export function changeConsent(scope: Scope, selection: SQL, change: ConsentChange): Statement[] {
  const { category, status, authority } = change
  const [row, keys] = [sql`contacts`, stagedContacts(scope)]
  const changed = sql`contacts WHERE key IN (${keys})`
  const [emails, reason] = [sql`SELECT email FROM ${changed}`, `category:${category}` as const]
  const lifting = authority ? deleteOptOuts(scope, selectReach(changed, authority), reason, authority) : []
  // A link cannot lift what another address of the contact has.
  const affected =
    authority?.by === 'link' ? sql`${changed} AND ${consentOf(scope, row, category)} = ${status}` : changed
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
    ...(status === 'unsubscribed' ? [storeOptOuts(scope, emails, reason)] : lifting),
    ...recordConsent(scope, affected, { category, status }),
  ]
}
