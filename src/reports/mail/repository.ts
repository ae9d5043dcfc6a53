import type { SQL } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import type { Scope } from '../../book/scope'
import type { CampaignRow } from '../../mail/campaigns/tables'
import { COUNTED } from '../../mail/messages/repository'
import { only } from '../../platform/db/sql'
import type { PageQuery } from '../../platform/pages'
import type { TimeSpan } from '../period'
import { inRanges } from '../ranges-repository'
import type { CampaignRates, Rates } from './schemas'
import { MAIL_COUNTS } from './schemas'

/** Messages of one origin and fate. Bit N of `fate` stands for the Nth of `MAIL_COUNTS`. `sequences` is JSON. */
export type MessageGroup = { origin: string; fate: number; count: number; sequences: string | null }

/** With `sentIn`, the other messages have the fate 0. */
export function groupMessages(
  scope: Scope,
  origins: { first: string; last: string },
  { withContacts, sentIn }: { withContacts: boolean; sentIn?: TimeSpan },
): AsyncGenerator<MessageGroup[]> {
  const bits = MAIL_COUNTS.map((name, bit) => sql`iif(${COUNTED[name]}, ${sql.raw(String(1 << bit))}, 0)`)
  const all = sql.join(bits, sql` + `)
  // A message whose answer was lost has no time of sending. A report of it is the first that is known.
  const time = sql`coalesce(sent_at, delivered_at, opened_at, clicked_at, bounced_at, complained_at, unsubscribed_at)`
  const fate = sentIn ? sql`iif(${time} >= ${sentIn.start} AND ${time} < ${sentIn.end}, ${all}, 0)` : all
  const sequences = withContacts ? sql`json_group_array(contact_key & 0xffffffff)` : sql`NULL`
  return inRanges(
    scope,
    { table: sql`messages INDEXED BY messages_campaign`, column: sql`campaign_id`, ...origins },
    (messages) => sql<MessageGroup>`
      SELECT campaign_id AS origin, ${fate} AS fate, count(*) AS count, ${sequences} AS sequences FROM ${messages} GROUP BY 2, 1`,
  )
}

export type SentCampaign = Pick<CampaignRow, 'id' | 'name' | 'started_at' | 'counts'> & { mode: CampaignRates['mode'] }

const startedIn = (scope: Scope, { start, end }: TimeSpan): SQL =>
  sql`campaigns WHERE book = ${scope.book} AND started_at >= ${start} AND started_at < ${end}`

const SENT_CAMPAIGN = sql`id, name, started_at, counts, run ->> 'mode' AS mode`

export function findSentCampaign(scope: Scope, id: string): Promise<SentCampaign | undefined> {
  return scope.db.first(
    sql<SentCampaign>`SELECT ${SENT_CAMPAIGN} FROM campaigns WHERE book = ${scope.book} AND id = ${id}`,
  )
}

/** The last to start comes first. */
export function findSentCampaigns(
  scope: Scope,
  span: TimeSpan,
  before: [startedAt: number, id: string] | undefined,
  { limit, total }: PageQuery,
): Promise<{ rows: SentCampaign[]; total: number | null }> {
  return scope.db.list(
    sql<SentCampaign>`
      SELECT ${SENT_CAMPAIGN} FROM ${startedIn(scope, span)} ${before && sql`AND (started_at, id) < (${before[0]}, ${before[1]})`}
      ORDER BY started_at DESC, id DESC LIMIT ${limit + 1}`,
    total && sql`SELECT count(*) AS total FROM ${startedIn(scope, span)}`,
  )
}

export async function sumCampaigns(scope: Scope, span: TimeSpan): Promise<Rates['counts'] & { campaigns: number }> {
  const sums = MAIL_COUNTS.map((name) => sql`total(counts ->> ${name}) AS ${sql.identifier(name)}`)
  return only(
    await scope.db.all(
      sql<
        Rates['counts'] & { campaigns: number }
      >`SELECT count(*) AS campaigns, ${sql.join(sums, sql`, `)} FROM ${startedIn(scope, span)}`,
    ),
  )
}
