import { type SQL, sql } from 'drizzle-orm'
import { commit } from '../../book/commit'
import { LEFT_OUT, whyLeftOut } from '../../book/consent'
import { forgetJob } from '../../book/jobs/repository'
import { keyOf, restOfBook, within } from '../../book/key-range'
import type { Scope } from '../../book/scope'
import { idForSql } from '../../book/sequence-ids'
import type { StoredContact } from '../../crm/contacts/repository'
import { NamedRecords } from '../../crm/named-repository'
import { each, int, listOf, type Statement } from '../../platform/db/sql'
import { CHUNK_CONTACTS } from '../../platform/limits'
import { MAX_TEXTS_PER_PAGE } from '../limits'
import type { Claimed } from '../messages/claim-repository'
import { claimedSequences, claimMessages, findRecipientsAmong } from '../messages/claim-repository'
import { addToCounts, among, STATE, type StoredMessage, selectMessages } from '../messages/repository'
import { recordEvent, recordEventFrom } from './events'
import type { RecipientQuery } from './schemas'
import type { CampaignRow } from './tables'

export const campaignRecords = new NamedRecords<CampaignRow>('campaign', MAX_TEXTS_PER_PAGE)

export function requireStatus(
  scope: Scope,
  id: string,
  statuses: CampaignRow['status'][],
  error: () => Error,
): Statement {
  return campaignRecords.requireThat(scope, id, sql`status IN ${statuses}`, error)
}

/** Lets a change commit only where the campaign is as it was read. */
export function requireSame(
  scope: Scope,
  { id, run, status, updated_at }: CampaignRow,
  error: () => Error,
  { whateverItsStatus = false } = {},
): Statement {
  const rest = whateverItsStatus ? undefined : sql`AND status = ${status} AND updated_at = ${updated_at}`
  return campaignRecords.requireThat(scope, id, sql`run IS ${run} ${rest}`, error)
}

/** The next campaigns that are scheduled or sending. */
export function findActive(scope: Scope, after: string): Promise<CampaignRow[]> {
  return scope.db.all(sql<CampaignRow>`
    SELECT * FROM campaigns WHERE book = ${scope.book} AND id > ${after} AND status IN ('scheduled', 'sending')
    ORDER BY id LIMIT ${MAX_TEXTS_PER_PAGE}`)
}

const messagesOf = (scope: Scope, id: string): SQL => sql`messages.book = ${scope.book} AND campaign_id = ${id}`

const LEFT_OUT_COUNTS = LEFT_OUT.map((reason) => `left_${reason}`)

/** How many of these contacts may get the mail, and why the others may not. */
function selectSorted(scope: Scope, keys: number[], category: string | null): SQL {
  const counts = LEFT_OUT.map((reason) => sql.raw(`count(*) FILTER (WHERE reason = '${reason}') AS left_${reason}`))
  return sql`
    WITH judged AS MATERIALIZED (
      SELECT ${whyLeftOut(scope, sql`contacts`, category)} AS reason
      FROM ${each(keys)} listed CROSS JOIN contacts ON contacts.key = listed.value
    )
    SELECT count(*) - count(reason) AS recipients, ${sql.join(counts, sql`, `)} FROM judged`
}

export async function findContactId(scope: Scope, key: number): Promise<string | null> {
  return (await scope.db.first(sql<{ id: string }>`SELECT id FROM contacts WHERE key = ${int(key)}`))?.id ?? null
}

type Person = Pick<StoredContact, 'key' | 'id' | 'email' | 'first_name' | 'last_name' | 'phone'>

export function findPeople(scope: Scope, keys: number[]): Promise<Person[]> {
  return scope.db.all(
    sql<Person>`SELECT key, id, email, first_name, last_name, phone FROM contacts WHERE key IN ${listOf(keys)} ORDER BY key`,
  )
}

export function addRecipients(scope: Scope, { id, category }: CampaignRow, keys: number[]): Statement[] {
  return [
    addToCounts(
      scope,
      ['recipients', ...LEFT_OUT_COUNTS],
      sql`SELECT ${id} AS campaign_id, * FROM (${selectSorted(scope, keys, category)})`,
    ),
    sql`
      INSERT INTO messages (contact_key, id, book, campaign_id, email, status)
      SELECT contacts.key, ${idForSql(id, sql`contacts.key`)}, book, ${id}, email, 'pending'
      FROM ${each(keys)} listed CROSS JOIN contacts ON contacts.key = listed.value
      WHERE ${whyLeftOut(scope, sql`contacts`, category)} IS NULL`,
  ]
}

/** The contacts whose turn is next, as many as fit in memory. */
export function findNextRecipients(scope: Scope, id: string, after: number, limit: number): Promise<StoredContact[]> {
  const next = sql`
    SELECT contact_key FROM messages INDEXED BY messages_campaign
    WHERE ${messagesOf(scope, id)} AND contact_key ${within(restOfBook(scope, after, false))} AND status = 'pending'
    ORDER BY contact_key LIMIT ${limit}`
  return findRecipientsAmong(scope, next)
}

/** The contacts that are then sent to become the run's `batch.sequences`. */
export function claimRecipients(scope: Scope, { id, category }: CampaignRow, claimed: Claimed[]): Statement[] {
  return [
    ...claimMessages(scope, category, claimed),
    campaignRecords.update(
      scope,
      id,
      sql`run = json_set(run, '$.batch.sequences', ${claimedSequences(scope, claimed)})`,
    ),
  ]
}

export function releaseRecipients(scope: Scope, ids: string[]): SQL {
  return sql`UPDATE messages SET status = 'pending' WHERE ${among(scope, ids)} AND status = 'sending'`
}

/** The job stays while a batch is on its way, to record what becomes of that. */
export function ending(
  scope: Scope,
  id: string,
  status: 'sent' | 'failed' | 'cancelled',
  failure: string | null = null,
): Statement[] {
  const isIdle = sql`EXISTS (SELECT 1 FROM ${campaignRecords.one(scope, id)} AND run ->> 'batch' IS NULL)`
  return [
    campaignRecords.set(scope, id, { status, failure, completed_at: Date.now() }),
    sql`${forgetJob(scope, id)} AND ${isIdle}`,
    recordEvent(scope, `campaign.${status}`, [id]),
  ]
}

export async function findRecipients(
  scope: Scope,
  campaign: CampaignRow,
  [after = 0, afterId]: [sequence?: number, id?: string],
  { status, limit, total }: RecipientQuery,
): Promise<{ rows: StoredMessage[]; total: number | null }> {
  const state = campaign.status === 'cancelled' ? sql`iif(messages.status = 'pending', 'cancelled', ${STATE})` : STATE
  const own = sql`${messagesOf(scope, campaign.id)} ${status && sql`AND ${state} = ${status}`}`
  // A merged contact can have several messages of one campaign.
  const key = int(keyOf(scope, after))
  const rest = afterId
    ? sql`contact_key >= ${key} AND (contact_key > ${key} OR messages.id > ${afterId})`
    : sql`contact_key > ${key}`
  return scope.db.list(
    selectMessages(sql`${own} AND ${rest} ORDER BY contact_key, messages.id LIMIT ${limit + 1}`, state),
    total && sql`SELECT count(*) AS total FROM messages WHERE ${own}`,
  )
}

/** Its messages go first, in chunks. From the first on it is cancelled, so that it cannot be sent to what is left. */
export async function removeCampaign(scope: Scope, id: string, isRunning: () => Error): Promise<void> {
  const some = sql`SELECT contact_key, id FROM messages WHERE ${messagesOf(scope, id)} LIMIT ${CHUNK_CONTACTS}`
  const isEmpty = sql`NOT EXISTS (${some})`
  const { name } = await campaignRecords.get(scope, id)
  for (let more = true; more; ) {
    const changes = [
      campaignRecords.requireExisting(scope, id),
      requireStatus(scope, id, ['draft', 'sent', 'failed', 'cancelled'], isRunning),
      campaignRecords.update(scope, id, sql`status = iif(status = 'sent', status, 'cancelled')`),
      sql`DELETE FROM messages WHERE (contact_key, id) IN (${some})`,
      sql`${campaignRecords.delete(scope, id)} AND ${isEmpty}`,
      forgetJob(scope, id),
      recordEventFrom(
        scope,
        'campaign.deleted',
        sql`SELECT json_array(${id}) AS target_ids, ${JSON.stringify({ name })} AS details WHERE ${isEmpty}`,
      ),
    ]
    const [left] = await commit(scope, changes, campaignRecords.select(scope, id))
    more = left.length > 0
  }
}

/** The original may have sent them since, and a copy must not. */
export function haltCampaigns(scope: Scope): SQL {
  return sql`
    UPDATE campaigns
    SET status = 'cancelled', failure = 'It was not finished when the backup was taken, from which this workspace is restored.'
    WHERE book = ${scope.book} AND (status IN ('scheduled', 'sending') OR (status = 'failed' AND started_at))`
}
