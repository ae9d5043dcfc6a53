import { LEFT_OUT } from '../../book/consent'
import { isoTime, isoTimeOrNull } from '../../platform/schemas'
import type { Progress } from './run'
import { type Campaign, CampaignStats, LeftOutCounts } from './schemas'
import type { CampaignRow } from './tables'

export function presentCampaign(row: CampaignRow): Campaign {
  const { id, name, status, failure, subject, body, category } = row
  const [counts, progress]: [Record<string, number>, Partial<Progress>] = [
    JSON.parse(row.counts),
    JSON.parse(row.run ?? '{}'),
  ]
  const stats = CampaignStats.parse(
    Object.fromEntries(CampaignStats.keyof().options.map((name) => [name, counts[name] ?? 0])),
  )
  // When all is sent, those that are left were deleted before their turn.
  stats[status === 'sent' ? 'skipped' : status === 'cancelled' ? status : 'pending'] +=
    stats.recipients - stats.sent - stats.failed - stats.skipped - stats.unknown
  const { mode = null, reason, notBefore = 0 } = progress
  return {
    id,
    name,
    status,
    mode,
    failure,
    waiting: status === 'sending' && reason ? { until: isoTime(notBefore), reason } : null,
    subject,
    body,
    category,
    audience: JSON.parse(row.audience),
    stats,
    left_out: LeftOutCounts.parse(Object.fromEntries(LEFT_OUT.map((why) => [why, counts[`left_${why}`] ?? 0]))),
    send_at: isoTimeOrNull(row.send_at),
    started_at: isoTimeOrNull(row.started_at),
    completed_at: isoTimeOrNull(row.completed_at),
    created_at: isoTime(row.created_at),
    updated_at: isoTime(row.updated_at),
  }
}
