import { filter } from '../../../test/harness/case-parts'

// The cases use keys, whose views are shared, which takes a member.
export const cases = {
  listViews: ['viewer', {}],
  createView: ['member', { body: { name: 'New', filter: filter() } }],
  updateView: ['member', { path: [':view'], body: { name: 'Other', filter: filter() } }],
  deleteView: ['member', { path: [':view'] }],
}

export async function furnish({ ws, ids, needs }) {
  if (needs(':view')) ids[':view'] = (await ws.create('/api/views', { name: 'Same' })).id
}

export async function fill(ws) {
  await ws.create('/api/views', { name: 'By stage', group_by: 'stage', columns: [{ id: 'email', width: 200 }] })
}
