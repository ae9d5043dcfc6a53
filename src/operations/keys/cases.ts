export const cases = {
  listKeys: ['admin', {}],
  createKey: ['admin', { body: { name: 'New', role: 'viewer' } }],
  revokeKey: ['admin', { path: [':key'] }],
}

export async function furnish({ ws, ids, needs }) {
  if (needs(':key')) ids[':key'] = (await ws.create('/api/keys', { name: 'Spare', role: 'viewer' })).id
}
