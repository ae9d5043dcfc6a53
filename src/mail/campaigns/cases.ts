import { filter, records } from '../../../test/harness/case-parts'
import { draft, sendCampaign } from '../../../test/harness/mail'

const IN_TEN_DAYS = new Date(Date.now() + 10 * 24 * 3600_000).toISOString()

export const cases = {
  ...records(
    'Campaign',
    'viewer',
    'member',
    { name: 'New', template_id: ':template', audience: [filter()] },
    { audience: [{ tag_ids: [':tag'] }] },
  ),
  previewCampaign: ['viewer', { path: [':campaign'], query: { contact_id: ':contact' } }],
  testCampaign: ['admin', { path: [':campaign'], body: { to: 'me@example.com', contact_id: ':contact' } }],
  sendCampaign: ['admin', { path: [':campaign'], body: { send_at: IN_TEN_DAYS } }],
  unscheduleCampaign: ['admin', { path: [':scheduled'] }],
  cancelCampaign: ['admin', { path: [':scheduled'] }],
  listRecipients: ['viewer', { path: [':sent'] }],
}

export async function furnish({ ws, ids, needs }) {
  if (needs(':campaign')) ids[':campaign'] = (await draft(ws)).id
  if (needs(':scheduled'))
    ids[':scheduled'] = (await ws.post(`/api/campaigns/${(await draft(ws)).id}/send`, { send_at: IN_TEN_DAYS })).body.id
  if (needs(':sent')) ids[':sent'] = (await sendCampaign(ws)).id
}

export const fill = (ws) => sendCampaign(ws, { category: 'events' })
