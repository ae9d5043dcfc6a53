export const cases = {
  createInteraction: ['member', { body: { contact_id: ':contact', type: 'call' } }],
  listInteractions: ['viewer', { path: [':contact'] }],
  updateInteraction: ['member', { path: [':contact', ':interaction'], body: { summary: 'New' } }],
  deleteInteraction: ['member', { path: [':contact', ':interaction'] }],
}

export async function furnish({ ws, ids, needs }) {
  if (needs(':interaction'))
    ids[':interaction'] = (await ws.create('/api/interactions', { contact_id: ids[':contact'], type: 'call' })).id
}
