import { expect, it } from 'vitest'
import { newWorkspace } from '../../test/harness/client'

it('records who did what to which, and nothing of what a contact holds', async () => {
  const ws = await newWorkspace()
  const [key] = await ws.all('/api/keys')
  const ana = await ws.contact('ana@example.com', { first_name: 'Anastasia', tags: ['vips'] })
  const [vips, vip] = [ana.tags[0], await ws.tag('vip')]
  await ws.patch(`/api/contacts/${ana.id}`, { last_name: 'Ruiz' })
  await ws.post(`/api/tags/${vip.id}/merge`, { source_ids: [vips.id] })
  await ws.patch(`/api/tags/${vip.id}`, { color: 'red' })
  await ws.delete(`/api/contacts/${ana.id}`)
  await ws.delete(`/api/tags/${vip.id}`)

  const events = await ws.all('/api/events', { sort: 'created_at', limit: 5 })
  expect(events.map(({ type, target_ids, details }) => [type, ...target_ids, details])).toEqual([
    ['workspace.created', ws.id, { name: 'Test', slug: expect.stringMatching(/^test/) }],
    ['key.created', key.id, { name: 'First key', role: 'admin' }],
    ['contact.created', ana.id, {}],
    ['tag.created', vips.id, { names: { [vips.id]: 'vips' } }],
    ['tag.assigned', vips.id, { contact_ids: { [vips.id]: [ana.id] } }],
    ['tag.created', vip.id, { names: { [vip.id]: 'vip' } }],
    ['contact.updated', ana.id, { fields: ['last_name'] }],
    ['tag.unassigned', vips.id, { contact_ids: { [vips.id]: [ana.id] } }],
    ['tag.assigned', vip.id, { contact_ids: { [vip.id]: [ana.id] } }],
    ['tag.merged', vips.id, { names: { [vips.id]: 'vips' }, into_id: vip.id }],
    ['tag.updated', vip.id, { color: 'red' }],
    ['contact.deleted', ana.id, {}],
    ['tag.deleted', vip.id, { names: { [vip.id]: 'vip' } }],
  ])
  expect([events[0].actor.type, events.at(-1).actor]).toEqual([
    'operator',
    { type: 'key', id: key.id, name: 'First key' },
  ])
  expect(await ws.all('/api/events', { limit: 3 })).toEqual(events.toReversed())
})

it('records nothing for a call that fails or changes nothing', async () => {
  const ws = await newWorkspace()
  const ana = await ws.contact('ana@example.com', { tags: ['vip'] })
  const before = await ws.all('/api/events')
  await ws.post('/api/contacts', { email: ana.email, tags: ['new'] })
  await ws.post(`/api/contacts/${ana.id}/tags`, { names: ['VIP'] })
  await ws.post('/api/contacts/bulk', { contacts: [ana] })
  await ws.post('/api/contacts/bulk-delete', { filter: { untagged: true } })
  expect(await ws.all('/api/events')).toEqual(before)
})

it('ends a page early rather than send many megabytes', async () => {
  const ws = await newWorkspace()
  await ws.load(5000)
  const { id } = await ws.tag('a')
  for (let i = 0; i < 12; i++) await ws.post('/api/contacts/bulk-tag', { all: true, [i % 2 ? 'remove' : 'add']: [id] })
  const { body } = await ws.get('/api/events')
  expect([body.data.length, body.total]).toEqual([11, 20])
  expect(await ws.all('/api/events')).toHaveLength(20)
})
