export const cases = {
  createInteraction: ['member', { body: { contact_id: ':contact', type: 'call' } }],
  listInteractions: ['viewer', { path: [':contact'] }],
}
