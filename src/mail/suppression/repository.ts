import { sql } from 'drizzle-orm'
import type { Addressed } from '../../book/addresses'
import { addressesOf, keyAt } from '../../book/addresses'
import { currentId } from '../../book/aliases'
import { commit } from '../../book/commit'
import type { DatedOptOut } from '../../book/opt-outs'
import { addDatedOptOuts, isOptedOut } from '../../book/opt-outs'
import type { Scope } from '../../book/scope'
import { each, listOf } from '../../platform/db/sql'
import { recordEventFrom } from './events'
import { OPT_OUTS_PER_READ } from './limits'

/** `contact_id` is that of the contact which has the address. */
export type Listed = DatedOptOut & { contact_id: string | null; deleted_contact_id?: string | null }
export type Stored = Listed & { owner_email: string | null; other_emails: string | null }

/** Those of the unsubscribed contacts whose flag is all that says so. */
export function findFlagged(scope: Scope, keys: number[]): Promise<Stored[]> {
  return scope.db.all(sql<Stored>`
    SELECT email, 'unsubscribed' AS reason, 0 AS created_at, id AS contact_id, email AS owner_email, other_emails FROM contacts
    WHERE key IN ${listOf(keys)} AND is_unsubscribed AND NOT ${isOptedOut(scope, sql`contacts`, 'unsubscribed')}`)
}

export function findStoredOptOuts(scope: Scope, after: Listed | undefined): Promise<Stored[]> {
  return scope.db.all(sql<Stored>`
    SELECT opt_outs.email, reason, opt_outs.created_at, deleted_contact_id,
      contacts.id AS contact_id, contacts.email AS owner_email, other_emails
    FROM opt_outs LEFT JOIN contacts ON contacts.key = ${keyAt(scope, sql`opt_outs.email`)}
    WHERE opt_outs.book = ${scope.book} AND (opt_outs.email, reason) > (${after?.email ?? ''}, ${after?.reason ?? ''})
    ORDER BY opt_outs.email, reason LIMIT ${OPT_OUTS_PER_READ}`)
}

/** By the id that was asked for, with `email` first. */
export async function findAddressesOf(scope: Scope, ids: string[]): Promise<Map<string, string[]>> {
  if (ids.length === 0) return new Map()
  const rows = await scope.db.all(sql<Addressed & { id: string }>`
    SELECT asked.value AS id, email, other_emails FROM ${each(ids)} asked CROSS JOIN contacts
    WHERE book = ${scope.book} AND contacts.id = ${currentId(scope, sql`asked.value`)}`)
  return new Map(rows.map((row) => [row.id, addressesOf(row)]))
}

export async function storeListed(scope: Scope, listed: Listed[]): Promise<void> {
  const known = sql`SELECT 1 FROM opt_outs WHERE book = ${scope.book} AND email = value ->> 0 AND reason = value ->> 1`
  const event = sql`
    SELECT json_array(${scope.workspaceId}) AS target_ids, json_object('added', count(DISTINCT value)) AS details
    FROM ${each(listed.map(({ email, reason }) => [email, reason]))} WHERE NOT EXISTS (${known}) HAVING count(*) > 0`
  await commit(scope, [recordEventFrom(scope, 'opt_outs.imported', event), ...addDatedOptOuts(scope.quiet, listed)])
}
