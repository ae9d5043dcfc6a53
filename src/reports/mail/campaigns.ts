import { z } from '@hono/zod-openapi'
import { layoutOf } from '../../book/layout'
import type { Scope } from '../../book/scope'
import { notFound } from '../../platform/errors'
import { Cursors, cutPage } from '../../platform/pages'
import { Id, isoTimeOrNull } from '../../platform/schemas'
import type { Sheet } from '../csv'
import { nameFor } from '../csv'
import { MESSAGES_PER_PAGE } from '../limits'
import type { Period } from '../period'
import { periodOf } from '../period'
import { comparedRows, MessageTally, RATE_COLUMNS, ratesOf, segmentsToCompare } from './rates'
import type { SentCampaign } from './repository'
import { findSentCampaign, findSentCampaigns, groupMessages } from './repository'
import type { CampaignRates, CampaignRatesQuery, CampaignsReport } from './schemas'

const cursors = new Cursors('campaign-rates', z.tuple([z.int(), Id]))

/** Everyone's rates are the campaign's stored counts. Only segments need its messages, and then a page may end early. */
export async function reportCampaigns(scope: Scope, query: CampaignRatesQuery): Promise<CampaignsReport> {
  const period = periodOf(query, (await layoutOf(scope)).timeZone)
  const found = await findPage(scope, period, query)
  const segments = await segmentsToCompare(scope, query.segment_ids)
  const data: CampaignRates[] = []
  let read = 0
  for (const { counts, started_at, ...campaign } of found.rows.slice(0, query.limit)) {
    const tally = new MessageTally(segments)
    const origins = { first: campaign.id, last: campaign.id }
    if (segments.length > 0)
      for await (const groups of groupMessages(scope, origins, { withContacts: true }))
        for (const group of groups) {
          tally.add(group)
          read += group.count
        }
    data.push({
      ...campaign,
      started_at: isoTimeOrNull(started_at),
      ...tally.present(),
      ...ratesOf(JSON.parse(counts)),
    })
    if (read >= MESSAGES_PER_PAGE) break
  }
  const { last } = cutPage(found.rows, data.length)
  const nextCursor = cursors.write(last && [last.started_at ?? 0, last.id])
  return { period: period.dates, data, nextCursor, total: found.total }
}

async function findPage(
  scope: Scope,
  period: Period,
  query: CampaignRatesQuery,
): Promise<{ rows: SentCampaign[]; total: number | null }> {
  if (!query.campaign_id) return findSentCampaigns(scope, period, cursors.read(query.cursor), query)
  const campaign = await findSentCampaign(scope, query.campaign_id)
  if (!campaign) throw notFound('campaign', query.campaign_id)
  return { rows: [campaign], total: query.total ? 1 : null }
}

export function campaignsSheet({ period, data }: CampaignsReport): Sheet {
  return {
    name: nameFor('campaigns', period),
    columns: ['campaign_id', 'campaign', 'started_at', 'mode', 'segment', ...RATE_COLUMNS],
    rows: data.flatMap((row) => comparedRows([row.id, row.name, row.started_at, row.mode], row)),
  }
}
