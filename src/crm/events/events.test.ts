import { env } from 'cloudflare:workers'
import { describe, expect, it } from 'vitest'
import { LOST_JOBS, newWorkspace, runCron } from '../../../test/harness/client'
import { newMember } from '../../../test/harness/people'
import { backUpAndRestore } from '../../../test/harness/restore'
import { numberOf } from '../../../test/harness/stored'
import { SCANNED_EVENTS, SCANS_PER_PAGE } from './limits'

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

it('works as a feed from a cursor, which tells when pruning has overtaken it', async () => {
  const ws = await newWorkspace()
  const feed = async (cursor) => (await ws.get('/api/events', { sort: 'created_at', cursor })).body
  const { feed_cursor: start } = (await ws.get('/api/events')).body
  expect(await feed(start)).toMatchObject({ data: [], nextCursor: null, feed_cursor: start })
  for (const name of ['a', 'b', 'c']) await ws.tag(name)
  const { data, feed_cursor: latest } = await feed(start)
  expect([data.length, (await feed(latest)).data]).toEqual([3, []])

  const prune = async (days) => {
    await env.DB.exec(`UPDATE books SET prune_at = iif(workspace_id = '${ws.id}', 0, 9e12)`)
    await env.DB.exec(
      `UPDATE events SET created_at = created_at - ${days * 86_400_000} WHERE key >> 32 = ${await numberOf(ws)}`,
    )
    await runCron({ JOBS: LOST_JOBS })
    return (await ws.all('/api/events')).length
  }
  expect([await prune(89), await prune(2)]).toEqual([5, 1])
  await ws.tag('d')
  expect([(await feed(latest)).data.length, (await feed(start)).code]).toEqual([1, 'CONFLICT'])
})

it.each([0, 1, 3])('refuses a feed cursor from before a restore, with %i events since', async (since) => {
  const ws = await newWorkspace()
  const feed = (cursor) => ws.get('/api/events', { sort: 'created_at', cursor })
  const ofFirstFormat = btoa(JSON.stringify(['events created_at', 2])).replaceAll('=', '')
  let cursor
  await backUpAndRestore(ws, async () => {
    await ws.tag('lost')
    cursor = (await ws.get('/api/events')).body.feed_cursor
    expect((await feed(ofFirstFormat)).body.data).toHaveLength(1)
  })
  for (let n = 0; n < since; n++) await ws.tag(`new ${n}`)
  for (const old of [cursor, ofFirstFormat]) {
    expect((await feed(old)).body).toMatchObject({ code: 'CONFLICT', message: expect.stringContaining('restored') })
  }
  expect((await feed((await ws.get('/api/events')).body.feed_cursor)).status).toBe(200)
})

it('refuses a feed cursor whose event the database has lost, as by Time Travel', async () => {
  const ws = await newWorkspace()
  await ws.tag('lost')
  const cursor = (await ws.get('/api/events')).body.feed_cursor
  const status = async () => (await ws.get('/api/events', { sort: 'created_at', cursor })).status
  await env.DB.exec(`DELETE FROM events WHERE key >> 32 = ${await numberOf(ws)} AND type = 'tag.created'`)
  expect(await status()).toBe(409)
  for (const name of ['a', 'b']) await ws.tag(name)
  expect(await status()).toBe(409)
})

describe('the audit log in the console', () => {
  const sentencesIn = (html) =>
    [...html.matchAll(/<span><strong>.*?<\/strong> (.*?)<\/span>/g)].map(([, sentence]) =>
      sentence.replace(/<.*?>/g, ''),
    )

  it('names what is still there, says what is not, and keeps from viewers what only admins may list', async () => {
    const ws = await newWorkspace()
    const [admin, viewer] = [await newMember(ws, 'admin'), await newMember(ws, 'viewer')]
    const tag = await ws.tag('Helpers')
    await ws.patch(`/api/tags/${tag.id}`, { name: 'Volunteers' })
    await ws.contact('ana@example.com', { first_name: 'Ana' })
    await ws.post(`/api/contacts/${(await ws.contact('bo@example.com')).id}/erase`)
    const read = async (user, query) => sentencesIn((await user.get(`/w/${ws.id}/settings/audit`, query)).body)
    expect(await read(viewer)).toEqual(
      expect.arrayContaining([
        'renamed the tag Volunteers from “Helpers”',
        'added Ana',
        'added a contact (no longer there)',
      ]),
    )
    expect([(await read(admin, { topic: 'member' }))[0], (await read(viewer, { topic: 'member' }))[0]]).toEqual([
      `added ${viewer.email} as viewer`,
      'added a person as viewer',
    ])
  })

  it('finds an event behind more others than one call scans', async () => {
    const ws = await newWorkspace()
    const user = await newMember(ws, 'viewer')
    await ws.tag('Early')
    await env.DB.prepare('UPDATE events SET key = key + ? WHERE target_ids = json_array(?)')
      .bind(SCANNED_EVENTS * (SCANS_PER_PAGE + 1), (await ws.contact('ana@example.com')).id)
      .run()
    const path = `/w/${ws.id}/settings/audit`
    const first = (await user.get(path, { topic: 'tag' })).body
    const second = (await user.get(path, { topic: 'tag', cursor: /cursor=([\w-]+)/.exec(first)[1] })).body
    expect([sentencesIn(first), sentencesIn(second)]).toEqual([[], ['created the tag Early']])
  })
})

it('keeps the name of a segment, a template and a campaign that are deleted', async () => {
  const ws = await newWorkspace()
  const text = { subject: 'A', body: 'B' }
  const filter = { match: 'all', conditions: [{ field: 'phone', operator: 'is_set' }] }
  for (const [name, rest] of Object.entries({ segments: { filter }, templates: text, campaigns: text }))
    await ws.delete(`/api/${name}/${(await ws.create(`/api/${name}`, { name, ...rest })).id}`)
  const deleted = (await ws.all('/api/events')).filter(({ type }) => type.endsWith('.deleted'))
  expect(deleted.map(({ details }) => details.name).sort()).toEqual(['campaigns', 'segments', 'templates'])
})

it('names a shared view in the audit log, but not by a name that it got in private', async () => {
  const ws = await newWorkspace()
  const user = await newMember(ws, 'member')
  await ws.create('/api/views', { name: 'Drivers' })
  const { id } = await user.create('/api/views', { name: 'Cooks', is_shared: true })
  await user.patch(`/api/views/${id}`, { name: 'Secret', is_shared: false })
  const { body } = await user.get(`/w/${ws.id}/settings/audit`)
  expect(['Drivers', 'Cooks', 'Secret'].map((name) => body.includes(name))).toEqual([true, true, false])
})
