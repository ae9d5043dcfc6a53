import type { FC } from 'hono/jsx'
import { campaignsSheet, reportCampaigns } from '../../../reports/mail/campaigns'
import type { CampaignRates } from '../../../reports/mail/schemas'
import { CampaignRatesQuery } from '../../../reports/mail/schemas'
import { useView } from '../../page'
import { Empty, Panel } from '../../ui/parts'
import { AboutRates, RatesOfMail, segmentPicker, segmentsIn } from './rates'
import type { Report } from './report'
import { queryIn } from './report'

export const campaignsReport: Report = {
  name: 'campaigns',
  label: 'Campaigns',
  icon: 'campaign',
  controls: segmentPicker,
  async load(scope, params) {
    const report = await reportCampaigns(scope, queryIn(CampaignRatesQuery, params, segmentsIn(params)))
    return { sheet: () => campaignsSheet(report), body: <Campaigns campaigns={report.data} />, next: report.nextCursor }
  },
}

const Campaigns: FC<{ campaigns: CampaignRates[] }> = ({ campaigns }) => {
  const { base } = useView()
  if (campaigns.length === 0)
    return (
      <Empty
        icon="campaign"
        title="No campaign was sent in this period"
        action={
          <a class="button" href={`${base}/campaigns`}>
            Open Campaigns
          </a>
        }
      >
        Send one, or choose a longer period.
      </Empty>
    )
  const mail = campaigns.map((campaign) => ({
    ...campaign,
    label: (
      <>
        <a href={`${base}/campaigns/${campaign.id}`}>{campaign.name}</a>{' '}
        {campaign.mode === 'sandbox' && <small>sandbox</small>}
      </>
    ),
  }))
  return (
    <Panel title="Campaigns that were sent in this period">
      <RatesOfMail heading="Campaign" label="Campaigns" mail={mail} />
      <AboutRates />
    </Panel>
  )
}
