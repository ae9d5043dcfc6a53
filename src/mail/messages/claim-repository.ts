// A batch of messages is claimed before it leaves.

import type { SQL } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import { whyLeftOut } from '../../book/consent'
import type { Scope } from '../../book/scope'
import type { StoredContact } from '../../crm/contacts/repository'
import { CONTACT_WITH_TAGS } from '../../crm/contacts/repository'
import type { Statement } from '../../platform/db/sql'
import { each, listOf } from '../../platform/db/sql'
import { CHUNK_BYTES } from '../../platform/limits'
import { among, recounted } from './repository'

/** Those of the contacts that may still get the mail. */
export function findWilling(scope: Scope, keys: number[], category: string | null): Promise<StoredContact[]> {
  return scope.db.all(sql<StoredContact>`
    SELECT ${CONTACT_WITH_TAGS} FROM contacts
    WHERE key IN ${listOf(keys)} AND ${whyLeftOut(scope, sql`contacts`, category)} IS NULL ORDER BY key`)
}

/** The addresses that messages have gone to, by their id. */
export async function findSentTo(scope: Scope, ids: string[]): Promise<Map<string, string>> {
  const rows = await scope.db.all(
    sql<{ id: string; email: string }>`SELECT id, email FROM messages WHERE ${among(scope, ids)}`,
  )
  return new Map(rows.map(({ id, email }) => [id, email]))
}

export type Claimed = { id: string; key: number; email: string }

/** Checks consent once more, and marks each pending message as `sending` or `skipped`. */
export function claimMessages(scope: Scope, category: string | null, claimed: Claimed[]): Statement[] {
  const reason = sql`coalesce(${whyLeftOut(scope, sql`contacts`, category)}, iif(contacts.email = value ->> 'email', NULL, 'address_changed'))`
  const mark = sql`
    UPDATE messages SET status = iif(reason IS NULL, 'sending', 'skipped'), failure = reason,
      email = iif(reason = 'no_email', messages.email, judged.email)
    FROM (
      SELECT contacts.key, contacts.email, value ->> 'id' AS id, ${reason} AS reason
      FROM ${each(claimed)} CROSS JOIN contacts ON contacts.key = value ->> 'key'
    ) judged
    WHERE contact_key = judged.key AND messages.id = judged.id`
  return recounted(
    scope,
    claimed.map(({ id }) => id),
    mark,
  )
}

/** As JSON, for a batch's `sequences`: the contacts that are sent to after the claim. */
export function claimedSequences(scope: Scope, claimed: Claimed[]): SQL {
  return sql`json((
    SELECT json_group_array(sequence) FROM (
      SELECT contact_key & 0xffffffff AS sequence FROM messages
      WHERE ${among(
        scope,
        claimed.map(({ id }) => id),
      )} AND status = 'sending' ORDER BY 1
    )))`
}

/** The first of the contacts that `keys` selects, as many as fit in memory. */
export function findRecipientsAmong(scope: Scope, keys: SQL): Promise<StoredContact[]> {
  return scope.db.all(sql<StoredContact>`
    SELECT ${CONTACT_WITH_TAGS} FROM (
      SELECT key AS sized_key, total(octet_length(custom_fields) + coalesce(octet_length(notes), 0) + 80 * (SELECT count(*) FROM contact_tags WHERE contact_key = key))
        OVER (ORDER BY key ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS bytes_before
      FROM contacts WHERE key IN (${keys})
    ) CROSS JOIN contacts ON contacts.key = sized_key
    WHERE bytes_before < ${CHUNK_BYTES} ORDER BY sized_key`)
}
