import { inject } from 'vitest'
import { newWorkspace } from './client'
import { deliverToTally, EMAIL_ANSWER, submission } from './intake'
import { sendCampaign } from './mail'

/** A workspace with a row in every table. A test fails until a new table gets one here. */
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
  await ws.segment('all', { field: 'n', operator: 'gt', value: 9 }, { field: 'tag', operator: 'has', value: a })
  await ws.post('/api/contacts/bulk-stage', { filter: { search: 'c1' }, stage: 'Active', reason: 'Came' })
  await ws.put('/api/settings', { tally: { signing_secret: 'tally secret' } })
  await ws.create('/api/webhooks', {
    url: `${inject('receiverUrl')}/ok/${ws.id}`,
    event_types: ['interaction.created'],
  })
  await deliverToTally(ws, submission('s1', { ...EMAIL_ANSWER, value: 'c2@example.com' }))
  await ws.patch(`/api/webhooks/${(await ws.all('/api/webhooks'))[0].id}`, { is_enabled: false })
  await ws.post('/api/contacts/bulk-consent', { filter: { search: 'c2' }, category: 'events', status: 'subscribed' })
  await ws.post('/api/contacts/bulk-consent', { filter: { search: 'c21' }, category: 'events', status: 'unsubscribed' })
  await ws.create('/api/templates', { name: 'Monthly', subject: 'News', body: 'Hi {{n}}' })
  await sendCampaign(ws, { category: 'events' })
  await ws.put('/api/settings', { notices: { weekly_digest: true } })
  await ws.create('/api/members', { email: `${crypto.randomUUID()}@example.org`, role: 'admin' })
  await ws.import('email\nnot an address')
  await ws.ended(`/api/exports/${(await ws.post('/api/exports', {})).body.id}`)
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
