import type { Child } from 'hono/jsx'
import type { Campaign } from '../../mail/campaigns/schemas'
import { listCampaigns } from '../../mail/campaigns/service'
import type { Page } from '../page'
import { Empty, Status, Table, When } from '../ui/parts'
import { count } from '../words'
import { ListHead, listQueryIn, NewLink } from './campaign/lists'
import { rateOf } from './campaign/rates'

function rate(name: 'opened' | 'clicked'): (campaign: Campaign) => Child {
  return (campaign) => {
    const { stats } = campaign
    const share = rateOf(campaign, name)
    return share && <span title={`${count(stats[name])} of ${count(stats.sent)} sent`}>{share}</span>
  }
}

export const campaignsPage: Page = {
  path: '/campaigns',
  async render(view) {
    const query = listQueryIn(view)
    const { data, nextCursor } = await listCampaigns(view.scope, query)
    const columns = {
      Campaign: ({ id, name }: Campaign) => <a href={`${view.base}/campaigns/${id}`}>{name}</a>,
      Status: ({ status, mode, audience }: Campaign) => (
        <>
          <Status of={status} /> {mode === 'sandbox' && <small>sandbox</small>}
          {audience.length === 0 && <small>no audience yet</small>}
        </>
      ),
      When: ({ send_at }: Campaign) => <When at={send_at} />,
      '#Sent': ({ stats, started_at }: Campaign) => started_at && count(stats.sent),
      '#Opened': rate('opened'),
      '#Clicked': rate('clicked'),
    }
    const empty = query.search ? (
      'No campaign has these words in its name.'
    ) : (
      <Empty icon="campaign" title="No campaigns yet" action={<NewLink to="/campaigns/new" label="Write a campaign" />}>
        A campaign is one message to many contacts, with each one's own details filled in. Write it, choose who gets it,
        and look at the list before anything is sent.
      </Empty>
    )
    const body = (
      <>
        <ListHead of="campaigns" search={query.search} isEmpty={data.length === 0} />
        <Table label="Campaigns" rows={data} columns={columns} next={nextCursor} empty={empty} />
        {data.some((campaign) => rateOf(campaign, 'opened')) && (
          <small>Opened and Clicked are shares of the messages that were sent.</small>
        )}
      </>
    )
    return { title: 'Campaigns', tools: <NewLink to="/campaigns/new" label="New campaign" />, body }
  },
}
