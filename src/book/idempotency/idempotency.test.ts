import { env } from 'cloudflare:workers'
import { expect, it } from 'vitest'
import { interceptD1, newWorkspace, operator, TWO_DATABASES } from '../../../test/harness/client'

const keyed = (client, key = 'one') => client.withHeaders({ 'Idempotency-Key': key })

it('replays the first answer, whatever has happened since, in 3 D1 calls for the first', async () => {
  const ws = await newWorkspace()
  const create = () => keyed(ws).post('/api/contacts', { email: 'ana@example.com', tags: ['vip'] })
  const first = await create()
  await ws.delete(`/api/contacts/${first.body.id}`)
  const second = await create()
  expect([second.status, second.body, await ws.count()]).toEqual([201, first.body, 0])
  expect([first, second].map(({ headers }) => headers.get('Idempotent-Replayed'))).toEqual([null, 'true'])
  expect([first.cost.calls, second.headers.has('X-Request-Id'), second.headers.has('Retry-After')]).toEqual([
    3,
    true,
    false,
  ])
})

it('replays a refusal, and a write that had nothing to change', async () => {
  const ws = await newWorkspace()
  const { id } = await ws.tag('vip')
  const both = async () => [
    (await keyed(ws, 'a').post('/api/tags', { name: 'vip' })).status,
    (await keyed(ws, 'b').patch(`/api/tags/${id}`, { name: 'vip' })).status,
  ]
  expect(await both()).toEqual([409, 200])
  await ws.patch(`/api/tags/${id}`, { name: 'other' })
  expect([await both(), await ws.tagCounts()]).toEqual([[409, 200], { other: 0 }])
})

it('refuses the key for another body, path or file', async () => {
  const ws = await newWorkspace()
  await keyed(ws).tag('a')
  await keyed(ws, 'file').upload('a@x.io')
  const answers = [
    await keyed(ws).post('/api/tags', { name: 'b' }),
    await keyed(ws).post('/api/tags', { name: '' }),
    await keyed(ws).post('/api/contacts', { name: 'a' }),
    await keyed(ws, 'file').upload('b@x.io'),
  ]
  expect(answers.map(({ status }) => status)).toEqual([409, 409, 409, 409])
  expect([await ws.tagCounts(), (await ws.all('/api/imports')).length]).toEqual([{ a: 0 }, 1])
})

it('knows a form again though its boundary differs', async () => {
  const ws = keyed(await newWorkspace())
  const form = () => {
    const data = new FormData()
    data.append('file', new File(['a@x.io'], 'a.csv'))
    return data
  }
  expect((await ws.upload(form())).body).toEqual((await ws.upload(form())).body)
})

it('acts once for many at once, and gives all the same answer', async () => {
  const ws = await newWorkspace()
  const atOnce = async (key, path, body) => {
    const answers = await Promise.all(Array.from({ length: 10 }, () => keyed(ws, key).post(path, body)))
    return [...new Set(answers.map(({ status, body }) => JSON.stringify([status, body])))].map((each) =>
      JSON.parse(each),
    )
  }
  expect(await atOnce('a', '/api/keys', { name: 'Form', role: 'member' })).toMatchObject([[201, { role: 'member' }]])
  expect(await atOnce('b', '/api/contacts', { email: 'a@x.io' })).toMatchObject([[201, {}]])
  expect(await atOnce('c', '/api/contacts/bulk', { contacts: [{ email: 'b@x.io' }] })).toMatchObject([
    [200, { created: 1 }],
  ])
  expect((await ws.all('/api/keys')).length).toBe(2)
})

it('takes over from a request that died, once its hold has run out', async () => {
  const ws = await newWorkspace()
  const { id } = await ws.tag('vip')
  const died = interceptD1((call) => call > 4 && Promise.reject(new Error('overloaded')))
  const merge = { source_ids: [(await ws.tag('vips')).id] }
  await keyed(ws.with({ DB: died })).post(`/api/tags/${id}/merge`, merge)
  const early = await keyed(ws).post(`/api/tags/${id}/merge`, merge)
  expect([early.status, Number(early.headers.get('Retry-After')) > 1]).toEqual([503, true])
  await env.DB.exec('UPDATE receipts SET held_until = 0')
  expect(await keyed(ws).post(`/api/tags/${id}/merge`, merge)).toMatchObject({ status: 200, body: { id } })
  expect((await ws.all('/api/events')).filter(({ type }) => type === 'tag.merged')).toHaveLength(1)
})

it("keeps callers apart, and stores neither a secret nor a contact's data in clear", async () => {
  const ws = await newWorkspace()
  const [other, body] = [await ws.key('admin'), { name: 'Visible', role: 'admin' }]
  const keys = [await keyed(ws).create('/api/keys', body), await keyed(other).create('/api/keys', body)]
  expect(keys[0].key).not.toBe(keys[1].key)
  const { api_key } = await keyed(operator, ws.id).create('/api/workspaces', { name: 'Visible' })
  await keyed(ws, 'contact').contact('visible@example.com')
  const stored = (await env.DB.prepare('SELECT * FROM receipts').raw()).flat().map(String)
  const decoded = stored
    .flatMap((value) => value.split('.'))
    .map((part) => (/^[\w+/]{20,}=*$/.test(part) && part.length % 4 === 0 ? atob(part) : part))
  expect([...stored, ...decoded].join()).not.toMatch(new RegExp(`${keys[0].key}|${api_key}|visible`, 'i'))
})

it('forgets a key after a day, and refuses one that is too long', async () => {
  const ws = await newWorkspace()
  await env.DB.exec('DELETE FROM receipts')
  await keyed(ws).tag('a')
  await env.DB.exec('UPDATE receipts SET expires_at = expires_at - 24 * 3600 * 1000 - 1000')
  await keyed(ws, 'two').tag('b')
  expect((await keyed(ws).post('/api/tags', { name: 'c' })).status).toBe(201)
  expect((await keyed(ws, 'k'.repeat(256)).post('/api/tags', { name: 'd' })).body.details[0].path).toBe(
    'Idempotency-Key',
  )
})

it('does not update again after an answer was lost, and gives the repeat a bookmark', async () => {
  const ws = await newWorkspace()
  const path = `/api/contacts/${(await ws.contact('ana@example.com', { is_unsubscribed: true })).id}`
  const dying = interceptD1((call) => call > 3 && Promise.reject(new Error('overloaded')))
  await keyed(ws.with({ DB: dying })).patch(path, { is_unsubscribed: false })
  await ws.patch(path, { is_unsubscribed: true })
  const { body, headers } = await keyed(ws).patch(path, { is_unsubscribed: false })
  expect([body.is_unsubscribed, headers.has('X-D1-Bookmark')]).toEqual([true, true])
})

it("guards the operator's writes to another database", async () => {
  const ws = await newWorkspace('DB_1')
  const adopt = (name) =>
    keyed(operator.with(TWO_DATABASES), ws.id).post('/api/admin/adopt-tags', {
      tags: [{ name }],
      default_workspace_id: ws.id,
    })
  expect([(await adopt('a')).status, (await adopt('b')).status, await ws.tagCounts()]).toEqual([200, 409, { a: 0 }])
})

it("goes on with a large change at once within the free plan's calls", async () => {
  const ws = await newWorkspace()
  await env.DB.prepare('UPDATE books SET last_contact_key = last_contact_key + 50000 WHERE workspace_id = ?')
    .bind(ws.id)
    .run()
  await ws.contact('ana@example.com')
  const client = keyed(operator.with({ ...TWO_DATABASES, D1_CALLS_PER_REQUEST: '50' }), ws.id)
  const move = () => client.post(`/api/workspaces/${ws.id}/move`, { database: 'DB_1' })
  const [first, , third] = [await move(), await move(), await move()]
  expect([first.body.details, first.cost.calls <= 50, third.status]).toEqual([{ unfinished: true }, true, 200])
})

it.each(['DB', 'DB_1'])("refuses one key on a workspace's route and a directory route, in %s", async (database) => {
  const ws = await newWorkspace(database)
  const { id } = await ws.contact('ana@example.com')
  const log = (key) => keyed(ws, key).post('/api/interactions', { contact_id: id, type: 'call' })
  const mint = (key) => keyed(ws, key).post('/api/keys', { name: 'New', role: 'viewer' })
  const upload = (key) => keyed(ws, key).upload('email\nbo@example.com')
  const answers = [
    await log('a'),
    await mint('a'),
    await log('a'),
    await mint('b'),
    await log('b'),
    await upload('b'),
    await mint('b'),
  ]
  expect(answers.map(({ status }) => status)).toEqual([201, 409, 201, 201, 409, 409, 201])
  const lists = ['keys', `contacts/${id}/interactions`, 'imports']
  expect(await Promise.all(lists.map(async (list) => (await ws.all(`/api/${list}`)).length))).toEqual([2, 1, 0])
})
