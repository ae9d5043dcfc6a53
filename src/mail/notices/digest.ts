import { Scope, service } from '../../book/scope'
import { getStats } from '../../crm/stats/service'
import { getWorkspace } from '../../directory/workspaces/service'
import type { Storage } from '../../platform/db/storage'
import { DAY_MS } from '../../platform/schemas'
import { DIGESTS_PER_CRON_RUN } from './limits'
import { type Notice, notify } from './notice'
import { findCampaignsSince, findDueDigests, takeDigest } from './repository'

const [DAYS, LISTED] = [7, 5]

export async function sendDigests(storage: Storage, database: string): Promise<void> {
  for (const place of await findDueDigests(storage.database(database), DIGESTS_PER_CRON_RUN)) {
    const scope = Scope.open(storage, { ...place, database }, service('digest'))
    if (!(await takeDigest(scope))) continue
    await notify(scope, async ({ email, url, weekly_digest }) =>
      email && weekly_digest ? writeDigest(scope, url) : undefined,
    )
  }
}

/** About the seven whole days before today. */
async function writeDigest(scope: Scope, url: string): Promise<Notice> {
  const stats = await getStats(scope, { days: DAYS + 1 })
  const added = stats.new_per_day.slice(0, DAYS).reduce((sum, { count }) => sum + count, 0)
  const campaigns = await findCampaignsSince(scope, Date.now() - DAYS * DAY_MS, LISTED)
  const list = (title: string, lines: string[]): string[] => (lines.length > 0 ? [[title, ...lines].join('\n')] : [])
  return {
    subject: `Your week in ${(await getWorkspace(scope.storage, scope.workspaceId)).name}`,
    paragraphs: [
      `New contacts: ${added}\nAll contacts: ${stats.total_contacts}\nUnsubscribed: ${stats.unsubscribed_contacts}`,
      ...list(
        'Largest tags',
        stats.by_tag.slice(0, LISTED).map(({ name, count }) => `${name}: ${count}`),
      ),
      ...list(
        'Campaigns',
        campaigns.map(({ name, sent, clicked }) => `${name}: ${sent} sent, ${clicked} clicked`),
      ),
    ],
    link: { label: 'Open the dashboard', url: `${url}/w/${scope.workspaceId}` },
  }
}
