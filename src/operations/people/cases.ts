export const cases = {
  listMembers: ['admin', {}],
  inviteMember: ['admin', { body: { email: 'invited@example.org', role: 'viewer' } }],
  updateMember: ['admin', { path: [':member'], body: { role: 'member' } }],
  removeMember: ['admin', { path: [':member'] }],
  listUsers: ['operator', {}],
  updateUser: ['operator', { path: [':member'], body: { role: 'viewer' } }],
  createSignInLink: ['operator', { body: { email: 'linked@example.org', role: 'viewer' } }],
  // It takes rights in two workspaces, and has tests of its own.
  copyContact: ['apart'],
}

const invite = (ws, role) => ws.create('/api/members', { email: `${crypto.randomUUID()}@example.org`, role })

export async function furnish({ ws, ids, needs }) {
  if (needs(':member')) ids[':member'] = (await invite(ws, 'viewer')).id
}

export const fill = (ws) => invite(ws, 'admin')
