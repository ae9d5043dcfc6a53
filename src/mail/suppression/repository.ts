import { sql } from 'drizzle-orm'
import { commit } from '../../book/commit'
import type { DatedOptOut } from '../../book/opt-outs'
import { addDatedOptOuts, hasOptedOut } from '../../book/opt-outs'
import type { Scope } from '../../book/scope'
import { each, listOf } from '../../platform/db/sql'
import { recordEventFrom } from './events'
import { OPT_OUTS_PER_READ } from './limits'

/** `contact_id` is that of the contact which has the address. */
export type Listed = DatedOptOut & { contact_id: string | null; deleted_contact_id?: string | null }

/** Those of the unsubscribed contacts whose flag is all that says so. */
export function findFlagged(scope: Scope, keys: number[]): Promise<Listed[]> {
  return scope.db.all(sql<Listed>`
    SELECT email, 'unsubscribed' AS reason, 0 AS created_at, id AS contact_id FROM contacts
    WHERE key IN ${listOf(keys)} AND is_unsubscribed AND NOT ${hasOptedOut(scope, sql`contacts.email`, 'unsubscribed')}`)
}

export function findStoredOptOuts(scope: Scope, after: Listed | undefined): Promise<Listed[]> {
  return scope.db.all(sql<Listed>`
    SELECT email, reason, created_at, deleted_contact_id,
      (SELECT id FROM contacts WHERE contacts.book = opt_outs.book AND contacts.email = opt_outs.email) AS contact_id
    FROM opt_outs WHERE book = ${scope.book} AND (email, reason) > (${after?.email ?? ''}, ${after?.reason ?? ''})
    ORDER BY email, reason LIMIT ${OPT_OUTS_PER_READ}`)
}

export async function findAddressesOf(scope: Scope, ids: string[]): Promise<Map<string, string>> {
  if (ids.length === 0) return new Map()
  const rows = await scope.db.all(
    sql<{
      id: string
      email: string
    }>`SELECT id, email FROM contacts WHERE book = ${scope.book} AND id IN ${listOf(ids)}`,
  )
  return new Map(rows.map(({ id, email }) => [id, email]))
}

export async function storeListed(scope: Scope, listed: Listed[]): Promise<void> {
  const known = sql`SELECT 1 FROM opt_outs WHERE book = ${scope.book} AND email = value ->> 0 AND reason = value ->> 1`
  const event = sql`
    SELECT json_array(${scope.workspaceId}) AS target_ids, json_object('added', count(DISTINCT value)) AS details
    FROM ${each(listed.map(({ email, reason }) => [email, reason]))} WHERE NOT EXISTS (${known}) HAVING count(*) > 0`
  await commit(scope, [recordEventFrom(scope, 'opt_outs.imported', event), ...addDatedOptOuts(scope, listed)])
}
