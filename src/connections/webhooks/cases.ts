import { inject } from 'vitest'
import { records } from '../../../test/harness/case-parts'

export const cases = {
  ...records(
    'Webhook',
    'admin',
    'admin',
    { url: 'http://127.0.0.1/new', event_types: ['key.revoked'], is_enabled: false },
    { event_types: ['*'] },
  ),
  replaceWebhookSecret: ['admin', { path: [':webhook'] }],
  listDeliveries: ['admin', { path: [':webhook'] }],
  retryDelivery: ['admin', { path: [':webhook', ':delivery'] }],
}

/** One that has had a delivery, and is then switched off. */
async function usedWebhook(ws, tagId, path) {
  const { id } = await ws.create('/api/webhooks', {
    url: `${inject('receiverUrl')}/ok/${path}`,
    event_types: ['tag.updated'],
  })
  await ws.patch(`/api/tags/${tagId}`, { color: 'red' })
  await ws.patch(`/api/webhooks/${id}`, { is_enabled: false })
  return id
}

export async function furnish({ ws, ids, needs }) {
  if (!needs(':webhook')) return
  ids[':webhook'] = await usedWebhook(ws, ids[':spare'], 'cases')
  ids[':delivery'] = (await ws.all(`/api/webhooks/${ids[':webhook']}/deliveries`))[0].id
}

export const fill = async (ws) => usedWebhook(ws, (await ws.tagIds()).a, ws.id)
