import type { Feature } from '../../book/feature'
import { EVENTS } from './events'
import { campaignJob } from './job'
import { campaignObjection } from './needs'
import { haltCampaigns } from './repository'
import { campaignRoutes } from './routes'
import * as tables from './tables'

export const campaigns = {
  routes: campaignRoutes,
  tables: [{ table: tables.campaigns, kind: 'lasting', chunk: 100 }],
  events: EVENTS,
  filters: { table: 'campaigns', column: 'audience' },
  jobs: { campaign: campaignJob },
  objection: campaignObjection,
  afterRestore: haltCampaigns,
} satisfies Feature
