// Every rate is a share of the messages that were sent. A provider need not report deliveries, so those are no safe base.

import type { FC } from 'hono/jsx'
import type { Campaign } from '../../../mail/campaigns/schemas'
import { count, label, percent } from '../../words'

type Reported = 'delivered' | 'opened' | 'clicked' | 'bounced' | 'unsubscribed' | 'complained'

/** Undefined where nothing was sent, and for what no one has simulated in the sandbox. */
export function rateOf({ stats, mode }: Campaign, name: Reported): string | undefined {
  if (stats.sent === 0 || (mode === 'sandbox' && stats[name] === 0)) return undefined
  return percent(stats[name] / stats.sent)
}

export const Rates: FC<{ campaign: Campaign }> = ({ campaign }) => {
  const { stats, mode } = campaign
  const reported: Reported[] = ['delivered', 'opened', 'clicked', 'bounced', 'unsubscribed']
  const rare = {
    failed: stats.failed,
    skipped: stats.skipped,
    'not known to be sent': stats.unknown,
    cancelled: stats.cancelled,
  }
  const unsent = Object.entries(rare).flatMap(([words, figure]) => (figure ? `${count(figure)} ${words}` : []))
  return (
    <dl class="figures rates">
      <div>
        <dt>Sent</dt>
        <dd>
          {count(stats.sent)}
          <small>{[`of ${count(stats.recipients, 'recipient')}`, ...unsent].join(', ')}</small>
        </dd>
      </div>
      {[...reported, ...(stats.complained ? ['complained' as const] : [])].map((name) => {
        const rate = rateOf(campaign, name)
        return (
          <div>
            <dt>{name === 'complained' ? 'Marked as spam' : label(name)}</dt>
            <dd>
              {rate ?? '–'}
              <small>
                {rate
                  ? `${count(stats[name])} of ${count(stats.sent)} sent`
                  : mode === 'sandbox' && stats.sent
                    ? 'none in the sandbox'
                    : 'nothing sent'}
              </small>
            </dd>
          </div>
        )
      })}
    </dl>
  )
}
