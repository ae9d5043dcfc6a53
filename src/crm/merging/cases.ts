export const cases = {
  mergeContacts: ['member', { path: [':contact'], body: { source_ids: [':twin'] } }],
}

export async function furnish({ ws, ids, needs }) {
  if (needs(':twin')) ids[':twin'] = (await ws.contact('twin@example.com', { tags: ['twin'] })).id
}

export async function fill(ws) {
  await ws.put('/api/settings', { is_email_optional: true })
  const [heir, source] = [
    await ws.contact('heir@example.com', { other_emails: ['heir@example.org'] }),
    await ws.contact('', { first_name: 'Heir' }),
  ]
  await ws.post(`/api/contacts/${heir.id}/merge`, { source_ids: [source.id] })
}
