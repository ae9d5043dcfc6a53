import { bindingsWith, TWO_DATABASES } from '../../test/harness/client'
import { openStorage } from '../book/feature'
import { scopesAsOperator } from '../directory/workspaces/service'
import { FEATURES } from '../features'
import { takeSnapshot } from './segments/snapshots'

export const cases = {
  reportSegmentSizes: ['viewer', { query: { segment_id: ':segment' } }, {}],
  reportFunnel: ['viewer', {}],
  reportCampaignRates: ['viewer', { query: { campaign_id: ':campaign', segment_ids: ':segment' } }, {}],
  reportSequenceRates: ['viewer', { query: { automation_id: ':automation', segment_ids: ':segment' } }, {}],
  reportInteractions: ['viewer', {}],
  reportBreakdown: ['viewer', { query: { field: 'company' } }],
  reportWorkspaces: ['operator', { query: { limit: 1 } }],
}

/** Not by the cron trigger, which would also do the other features' chores. */
export async function fill(ws) {
  await ws.segment('all', { field: 'stage', operator: 'in', value: ['Active'] })
  const storage = openStorage(FEATURES, bindingsWith(TWO_DATABASES), () => {})
  const [scope] = (await scopesAsOperator(storage, [ws.id])).named
  await takeSnapshot(scope, () => true)
}
