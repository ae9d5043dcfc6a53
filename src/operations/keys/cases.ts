export const cases = {
  listKeys: ['admin', {}],
  createKey: ['admin', { body: { name: 'New', role: 'viewer' } }],
  revokeKey: ['admin', { path: [':key'] }],
}

export async function furnish({ ws, ids, needs }) {
  if (needs(':key')) ids[':key'] = (await ws.create('/api/keys', { name: 'Spare', role: 'viewer' })).id
}

export async function fill(ws) {
  const { id } = await ws.create('/api/keys', { name: 'Revoked', role: 'viewer' })
  await ws.delete(`/api/keys/${id}`)
}
