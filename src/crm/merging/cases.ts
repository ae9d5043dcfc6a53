export const cases = {
  mergeContacts: ['member', { path: [':contact'], body: { source_ids: [':twin'] } }],
}

export async function furnish({ ws, ids, needs }) {
  if (needs(':twin')) ids[':twin'] = (await ws.contact('twin@example.com', { tags: ['twin'] })).id
}

export async function fill(ws) {
  await ws.put('/api/settings', { is_email_optional: true })
  const [heir] = await ws.all('/api/contacts', { email: 'c28@example.com' })
  const source = await ws.contact('', { first_name: 'Twin' })
  await ws.patch(`/api/contacts/${heir.id}`, { other_emails: ['twin@example.org'] })
  await ws.post(`/api/contacts/${heir.id}/merge`, { source_ids: [source.id] })
}
