import { CASE_FILES } from './cases'
import { newWorkspace } from './client'

/** A workspace with a row in every table. A test fails until a new table gets one from its feature's `fill`. */
export async function filledWorkspace(database) {
  const ws = await newWorkspace(database)
  await ws.load(30, (n) => ({
    first_name: `Zoë ${n}`,
    notes: n % 2 ? '' : '{"a": "\\u0000"}\n😀',
    is_unsubscribed: n === 3,
    custom_fields: { n },
    tags: ['a', n % 2 ? 'b' : 'c'],
  }))
  const { a, b } = await ws.tagIds()
  await ws.withHeaders({ 'Idempotency-Key': 'merge' }).post(`/api/tags/${a}/merge`, { source_ids: [b] })
  await ws.post('/api/contacts/bulk-delete', { filter: { email: 'c29@example.com' } })
  await ws.field('n', 'number')

  await ws.post('/api/contacts/bulk-stage', { filter: { search: 'c1' }, stage: 'Active', reason: 'Came' })

  await ws.post('/api/contacts/bulk-consent', { filter: { search: 'c2' }, category: 'events', status: 'subscribed' })
  await ws.post('/api/contacts/bulk-consent', { filter: { search: 'c21' }, category: 'events', status: 'unsubscribed' })
  for (const { fill } of CASE_FILES) await fill?.(ws)
  return Object.assign(ws, { mergedId: b })
}

/** What a caller can see of a workspace that `filledWorkspace` has made. */
export function everything(ws, { mergedId } = ws) {
  return Promise.all([
    ...[
      'contacts',
      'tags',
      'keys',
      'events',
      'fields',
      'segments',
      'webhooks',
      'templates',
      'campaigns',
      'members',
    ].map((list) => ws.all(`/api/${list}`)),
    ws.who({ tag_ids: mergedId, is_unsubscribed: false }),
    ws.who({ search: 'zoe 1' }),
  ])
}
