// A message's row says what became of it. Its campaign's counts change in the same commit.

import { type SQL, sql } from 'drizzle-orm'
import { holdsAddress, selectAddresses } from '../../book/addresses'
import { currentKey } from '../../book/aliases'
import type { Merger } from '../../book/book-table'
import { type LeftOut, whyLeftOut } from '../../book/consent'
import { handOverRows } from '../../book/hand-over'
import { keyOf } from '../../book/key-range'
import type { Scope } from '../../book/scope'
import { idForSql, sequenceIn } from '../../book/sequence-ids'
import { addToTimelines } from '../../book/timeline'
import { CONTACT_WITH_TAGS, contactWith, type StoredContact } from '../../crm/contacts/repository'
import { each, failIf, type Guard, type Statement } from '../../platform/db/sql'
import { TagbookError } from '../../platform/errors'
import type { Outcome } from '../mailer'
import type { Report } from '../providers/provider'
import type { Message } from './schemas'
import type { MessageRow } from './tables'

export type StoredMessage = MessageRow & { contact_id: string; state: Message['status'] }

/** Of the contact that a message was written to, which may have been merged since. */
const contactKeyOf = (scope: Scope, id: string): number => keyOf(scope, sequenceIn(id))

/** What follows WHERE. */
export function among(scope: Scope, ids: string[]): SQL {
  return sql`(messages.contact_key, messages.id) IN (SELECT ${currentKey(sql`value ->> 0`)}, value ->> 1 FROM ${each(ids.map((id) => [contactKeyOf(scope, id), id]))})`
}

/** A message as a link or a provider names it. `email` is the address that it went to. */
export type Named = { id: string; email?: string | undefined }

/**
 * What follows FROM. A campaign that is sent again after a restore can give an earlier message's id to
 * someone else, so the address must fit too.
 */
function namedMessages(scope: Scope, named: Named[]): SQL {
  return sql`
    ${each(named.map(({ id, email }) => [contactKeyOf(scope, id), id, email]))} named CROSS JOIN messages
    ON contact_key = ${currentKey(sql`named.value ->> 0`)} AND messages.id = named.value ->> 1
      AND +messages.email = coalesce(named.value ->> 2, messages.email)`
}

/** It depends on what has been reported, and not on the order. */
export const STATE = sql`CASE
  WHEN complained_at THEN 'complained' WHEN bounced_at THEN 'bounced' WHEN clicked_at THEN 'clicked'
  WHEN opened_at THEN 'opened' WHEN delivered_at THEN 'delivered' WHEN failed_at THEN 'failed' ELSE messages.status END`

export const COUNTED = {
  sent: sql`status = 'sent' AND ${STATE} != 'failed'`,
  failed: sql`${STATE} = 'failed'`,
  skipped: sql`status = 'skipped'`,
  unknown: sql`status = 'unknown'`,
  delivered: sql`${STATE} IN ('delivered', 'opened', 'clicked', 'complained')`,
  opened: sql`coalesce(opened_at, clicked_at)`,
  clicked: sql`clicked_at`,
  bounced: sql`bounced_at`,
  complained: sql`complained_at`,
  unsubscribed: sql`unsubscribed_at`,
}

/** Adds to campaigns' counts. `amounts` selects `campaign_id`, and a column for each of the names. */
export function addToCounts(scope: Scope, names: readonly string[], amounts: SQL): SQL {
  const sums = names.map((name) => sql.raw(`'${name}', coalesce(counts ->> '${name}', 0) + added."${name}"`))
  return sql`
    UPDATE campaigns SET counts = json_patch(counts, json_object(${sql.join(sums, sql`, `)}))
    FROM (${amounts}) added WHERE book = ${scope.book} AND id = added.campaign_id`
}

/** Takes the messages out of the counts, changes them, and counts them again. */
export function recounted(scope: Scope, ids: string[], ...changes: Statement[]): Statement[] {
  const count = (sign: '+' | '-'): SQL => {
    const columns = Object.entries(COUNTED).map(
      ([name, rule]) => sql`${sql.raw(sign)}count(*) FILTER (WHERE ${rule}) AS ${sql.identifier(name)}`,
    )
    return addToCounts(
      scope,
      Object.keys(COUNTED),
      sql`SELECT campaign_id, ${sql.join(columns, sql`, `)} FROM messages WHERE ${among(scope, ids)} GROUP BY +campaign_id`,
    )
  }
  return [count('-'), ...changes, count('+')]
}

export type Settled = { id: string; outcome: Outcome }

/** What has been, or may have been, sent goes on its contact's timeline. A report may have come ahead of the outcome. */
export function settle(scope: Scope, settled: Settled[], entry: { summary: string; details: object }): Statement[] {
  const rows = settled.map(({ id, outcome }) => ({ key: contactKeyOf(scope, id), id, ...outcome }))
  const update = sql`
    UPDATE messages SET
      status = iif(status = 'sent', status, value ->> 'status'), failure = iif(status = 'sent', failure, value ->> 'failure'),
      provider_id = value ->> 'providerId', sent_at = coalesce(sent_at, iif(value ->> 'status' = 'sent', ${Date.now()}, NULL))
    FROM ${each(rows)} WHERE contact_key = ${currentKey(sql`value ->> 'key'`)} AND messages.id = value ->> 'id'`
  const entries = (['sent', 'unknown'] as const).flatMap((status) => {
    const keys = rows.filter((row) => row.status === status).map(({ key }) => key)
    const details = sql`json_set(${JSON.stringify({ ...entry.details, status })}, '$.message_id', ${idForSql(rows[0]?.id ?? '', sql`key`)})`
    return keys.length > 0
      ? addToTimelines(scope, sql`SELECT value FROM ${each(keys)}`, {
          type: 'email_sent',
          summary: entry.summary,
          details,
        })
      : []
  })
  return [
    ...recounted(
      scope,
      rows.map(({ id }) => id),
      update,
    ),
    ...entries,
  ]
}

/** Keeps the earliest time of each report. Any report shows that a doubtful message was sent. */
export function recordReport(scope: Scope, named: Named[], report: Report, time: number): Statement[] {
  const [column, wasInDoubt] = [sql.identifier(`${report}_at`), sql`status IN ('sending', 'unknown')`]
  const update = sql`
    UPDATE messages SET ${column} = min(coalesce(${column}, ${time}), ${time}), status = iif(${wasInDoubt}, 'sent', status), failure = iif(${wasInDoubt}, NULL, failure)
    WHERE (contact_key, id) IN (SELECT contact_key, messages.id FROM ${namedMessages(scope, named)})`
  return recounted(
    scope,
    named.map(({ id }) => id),
    update,
  )
}

/** `state` may say more than the row does. */
export function selectMessages(where: SQL, state = STATE): SQL<StoredMessage> {
  return sql`
    SELECT messages.*, contacts.id AS contact_id, ${state} AS state
    FROM messages CROSS JOIN contacts ON contacts.key = contact_key WHERE ${where}`
}

export function findByProviderId(scope: Scope, providerId: string): Promise<{ id: string; email: string } | undefined> {
  return scope.db.first(
    sql<{
      id: string
      email: string
    }>`SELECT id, email FROM messages WHERE book = ${scope.book} AND provider_id = ${providerId}`,
  )
}

/** Selects the addresses that the messages went to. */
export function selectSentTo(scope: Scope, named: Named[]): SQL<{ email: string }> {
  return sql`
    ${selectAddresses(named.flatMap(({ email }) => email ?? []))}
    UNION SELECT email FROM ${namedMessages(scope, named)}`
}

/** Those, and the addresses that their contacts have in place of them. `contactId` finds one whose message has no row any more. */
export function selectReaders(scope: Scope, named: Named[], contactId = ''): SQL<{ email: string }> {
  return sql`
    ${selectSentTo(scope, named)}
    UNION SELECT contacts.email FROM ${namedMessages(scope, named)} CROSS JOIN contacts ON contacts.key = contact_key
      WHERE NOT ${holdsAddress(sql`contacts`, sql`messages.email`)}
    UNION SELECT email FROM ${contactWith(scope, contactId)} AND NOT ${holdsAddress(sql`contacts`, sql`${named[0]?.email ?? ''}`)}`
}

export type Addressee = StoredContact & { left_out: LeftOut | null }

export function findAddressee(
  scope: Scope,
  contactId: string,
  category: string | null,
): Promise<Addressee | undefined> {
  return scope.db.first(
    sql<Addressee>`SELECT ${CONTACT_WITH_TAGS}, ${whyLeftOut(scope, sql`contacts`, category)} AS left_out FROM ${contactWith(scope, contactId)}`,
  )
}

export function insertOneOff(
  scope: Scope,
  id: string,
  { key, email }: Addressee,
  category: string | null,
  changed: () => Error,
): [Guard, SQL] {
  const willing = sql`SELECT 1 FROM contacts WHERE key = ${key} AND email = ${email} AND ${whyLeftOut(scope, sql`contacts`, category)} IS NULL`
  return [
    failIf(sql`NOT EXISTS (${willing})`, changed),
    sql`INSERT INTO messages (contact_key, id, book, email, status) VALUES (${key}, ${id}, ${scope.book}, ${email}, 'unknown')`,
  ]
}

/** Selects a link's contact, as `id` and `email`, if that has been deleted. */
export function selectIfDeleted(scope: Scope, email: string, contactId: string): SQL {
  return sql`SELECT ${contactId} AS id, ${email} AS email WHERE NOT EXISTS (SELECT 1 FROM ${contactWith(scope, contactId)})`
}

/**
 * A campaign finds its next recipients by their keys, so it must be through with the sources. What a failed one has
 * left waiting for them is skipped.
 */
export function handOverMessages(scope: Scope, merger: Merger): Statement[] {
  const own = sql`contact_key IN ${merger.sources}`
  const ofCampaign = (status: string): SQL =>
    sql`(SELECT status FROM campaigns WHERE campaigns.book = ${scope.book} AND campaigns.id = campaign_id) = ${status}`
  const isOnItsWay = sql`status = 'sending' OR (status = 'pending' AND ${ofCampaign('sending')})`
  const waiting = sql`${own} AND status = 'pending' AND ${ofCampaign('failed')}`
  const message = 'Mail is about to go to one of these contacts. Merge them when it has been sent.'
  return [
    failIf(
      sql`EXISTS (SELECT 1 FROM messages WHERE ${own} AND (${isOnItsWay}))`,
      () => new TagbookError('CONFLICT', message),
    ),
    addToCounts(
      scope,
      ['skipped'],
      sql`SELECT campaign_id, count(*) AS skipped FROM messages WHERE ${waiting} GROUP BY +campaign_id`,
    ),
    sql`UPDATE messages SET status = 'skipped', failure = 'merged' WHERE ${waiting}`,
    ...handOverRows('messages')(scope, merger),
  ]
}
