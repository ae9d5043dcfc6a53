import { type SQL, sql } from 'drizzle-orm'
import { commit } from '../../book/commit'
import { keyOf, restOfBook, wholeBook, within } from '../../book/key-range'
import type { Scope } from '../../book/scope'
import { sequenceIn } from '../../book/sequence-ids'
import type { Database } from '../../platform/db/database'
import { eachInParts, int, listOf, type Statement } from '../../platform/db/sql'
import type { PageQuery } from '../../platform/pages'
import { DAY_MS } from '../../platform/schemas'
import type { Outgoing } from '../mailer'
import { recordEventFrom } from './events'
import { KEEP_SANDBOX_DAYS, MAX_SANDBOX_BYTES } from './limits'
import type { SandboxFilter, StoredContent } from './schemas'
import type { SandboxRow } from './tables'

export type Listed = Omit<SandboxRow, 'content'>

const DELETED_AT_ONCE = 500

const stored = (scope: Scope): SQL => sql`sandbox_messages WHERE key ${within(wholeBook(scope))}`

/** The oldest make room where the sandbox is full. */
export function insertStored(
  scope: Scope,
  messages: Outgoing[],
  contentOf: (message: Outgoing) => StoredContent,
): Statement[] {
  const newest = (column: SQL): SQL => sql`(SELECT ${column} FROM ${stored(scope)} ORDER BY key DESC LIMIT 1)`
  const rows = messages.map((message) => [
    message.id,
    message.kind,
    message.campaignId,
    message.to,
    message.subject,
    contentOf(message),
    message.kind === 'campaign' || message.kind === 'automation' ? keyOf(scope, sequenceIn(message.id)) : null,
  ])
  // A contact may be erased while its batch is on its way.
  const isWanted = sql`value ->> 6 IS NULL OR EXISTS (SELECT 1 FROM contacts WHERE contacts.key = value ->> 6)`
  const inserts = eachInParts(rows).map(
    (part) => sql`
      INSERT INTO sandbox_messages (key, book, id, kind, campaign_id, email, subject, content, created_at, total_bytes)
      SELECT coalesce(${newest(sql`key`)}, ${int(keyOf(scope, 0))}) + 1 + listed.key, ${scope.book},
        value ->> 0, value ->> 1, value ->> 2, value ->> 3, value ->> 4, value -> 5, ${Date.now()},
        coalesce(${newest(sql`total_bytes`)}, 0) + sum(octet_length(value)) OVER (ORDER BY listed.key)
      FROM ${part} listed WHERE ${isWanted} ON CONFLICT DO NOTHING`,
  )
  const firstKept = sql`(SELECT key FROM ${stored(scope)} AND total_bytes > ${newest(sql`total_bytes`)} - ${MAX_SANDBOX_BYTES} ORDER BY key LIMIT 1)`
  return [
    ...inserts,
    sql`DELETE FROM sandbox_messages WHERE key BETWEEN ${int(wholeBook(scope).from)} AND ${firstKept} - 1`,
  ]
}

/** Newest first. */
export function findStored(
  scope: Scope,
  { ids, campaign_id, kind, to, subject }: SandboxFilter,
  before: number | undefined,
  page: Omit<PageQuery, 'cursor'>,
): Promise<{ rows: Listed[]; total: number | null }> {
  const tests = [
    ids && sql`key IN (SELECT key FROM sandbox_messages WHERE book = ${scope.book} AND id IN ${listOf(ids)})`,
    campaign_id && sql`campaign_id = ${campaign_id}`,
    kind && sql`kind = ${kind}`,
    to && sql`email = ${to}`,
    subject && sql`instr(lower(subject), lower(${subject}))`,
  ]
  const matching = sql.join(tests.map((test) => (test ? sql` AND ${test}` : sql``)))
  return scope.db.list(
    sql<Listed>`
      SELECT key, id, kind, campaign_id, email, subject, created_at FROM sandbox_messages
      WHERE key ${within(restOfBook(scope, before, true))} ${matching} ORDER BY key DESC LIMIT ${page.limit + 1}`,
    page.total &&
      (tests.some(Boolean) ? sql`SELECT count(*) AS total FROM ${stored(scope)} ${matching}` : countStored(scope)),
  )
}

export function countStored(scope: Scope): SQL<{ total: number }> {
  return sql`SELECT count(*) AS total FROM sandbox_messages WHERE book = ${scope.book}`
}

export function findOneStored(scope: Scope, id: string): Promise<SandboxRow | undefined> {
  return scope.db.first(sql<SandboxRow>`SELECT * FROM sandbox_messages WHERE book = ${scope.book} AND id = ${id}`)
}

export async function deleteStored(scope: Scope): Promise<void> {
  const any = sql`SELECT 1 FROM ${stored(scope)} LIMIT 1`
  const beyond = sql`SELECT key FROM ${stored(scope)} ORDER BY key LIMIT 1 OFFSET ${DELETED_AT_ONCE}`
  for (let more = true; more; ) {
    const event = sql`SELECT json_array(${scope.workspaceId}) AS target_ids, '{}' AS details WHERE EXISTS (${any}) AND (${beyond}) IS NULL`
    const deletion = sql`DELETE FROM sandbox_messages WHERE key IN (SELECT key FROM ${stored(scope)} ORDER BY key LIMIT ${DELETED_AT_ONCE})`
    const [left] = await commit(scope, [recordEventFrom(scope, 'sandbox.cleared', event), deletion], any)
    more = left.length > 0
  }
}

export async function pruneSandboxes(db: Database): Promise<void> {
  const expired = sql`SELECT key FROM sandbox_messages WHERE created_at < ${Date.now() - KEEP_SANDBOX_DAYS * DAY_MS} LIMIT ${DELETED_AT_ONCE}`
  await db.write([sql`DELETE FROM sandbox_messages WHERE key IN (${expired})`])
}
