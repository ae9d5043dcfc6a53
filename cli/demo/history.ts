// A past for the reports to show: moves between stages, and the sizes of the segments.
import { createHash } from 'node:crypto'
import { type Client, unwrap } from '#client'
import { DAY_MS } from './activity.ts'

const MOVES = [
  ['Dormant', 'Churned', 41],
  ['Active', 'Dormant', 58],
  ['Active', 'Highly Active', 36],
  ['Onboarding', 'Active', 92],
  ['Joined', 'Onboarding', 130],
  ['Churned', 'Active', 7],
] as const

const DAYS = 90

export async function moveStages(api: Client['api']): Promise<void> {
  for (const [from, stage, count] of MOVES) {
    const { data } = await unwrap(api.contacts.$get({ query: { stage: from, sort: 'created_at', limit: `${count}` } }))
    await unwrap(api.contacts['bulk-stage'].$post({ json: { ids: data.map(({ id }) => id), stage } }))
  }
}

/** The table `segment_sizes` for a backup, in which each segment has grown to its size of today. */
export async function inventSizes(
  api: Client['api'],
): Promise<{ table: string; columns: string[]; rows: unknown[][] }> {
  const rows: unknown[][] = []
  for (const { id, filter } of (await unwrap(api.segments.$get({ query: {} }))).data) {
    const { total } = await unwrap(api.contacts.count.$get({ query: { segment_id: id } }))
    const digest = createHash('sha256').update(JSON.stringify(filter)).digest('hex').slice(0, 8)
    for (let ago = 1; ago <= DAYS; ago++) {
      const [time, share] = [Date.now() - ago * DAY_MS, 1 - ago / 130 + Math.sin(ago / 3) / 60]
      rows.push([id, Math.floor(time / DAY_MS), Math.round(total * share), digest, time])
    }
  }
  return { table: 'segment_sizes', columns: ['segment_id', 'day', 'size', 'filter_digest', 'counted_at'], rows }
}
