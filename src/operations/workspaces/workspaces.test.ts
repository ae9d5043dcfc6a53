import { env } from 'cloudflare:workers'
import { expect, it } from 'vitest'
import {
  ADMIN_TOKEN,
  Client,
  failingFrom,
  interceptD1,
  newWorkspace,
  operator,
  UNKNOWN_ID,
} from '../../../test/harness/client'
import { filledWorkspace } from '../../../test/harness/filled'
import { pack, skipKeys } from '../../../test/harness/indexes'
import { numberOf, storedRows, tableNames } from '../../../test/harness/stored'

const actingIn = (id) => new Client(ADMIN_TOKEN, { headers: { 'X-Workspace-Id': id } })

it('creates, reads, lists and renames a workspace', async () => {
  const { api_key, ...workspace } = await operator.create('/api/workspaces', { name: ' Café  Zürich ' })
  expect(workspace).toMatchObject({ name: 'Café Zürich', slug: 'cafe-zurich' })
  expect((await new Client(api_key).get('/api/keys')).body.data).toMatchObject([{ role: 'admin' }])
  const path = `/api/workspaces/${workspace.id}`
  expect((await operator.get(path)).body).toEqual(workspace)
  expect((await operator.patch(path, { ...workspace, name: 'Basel' })).body).toEqual({ ...workspace, name: 'Basel' })
  await newWorkspace()
  expect((await operator.all('/api/workspaces', { limit: 1 })).at(-2).name).toBe('Basel')
})

it('makes a free slug from any name, and refuses a given one that is taken', async () => {
  const create = (body) => operator.post('/api/workspaces', body)
  const [first, second] = [(await create({ name: '客户' })).body, (await create({ name: '客户' })).body]
  expect([first.slug, second.slug]).toEqual(['workspace', expect.stringMatching(/^workspace-\w{6}$/)])
  const conflict = { status: 409, body: { details: { existing_id: first.id } } }
  expect(await create({ name: 'Other', slug: 'workspace' })).toMatchObject(conflict)
  expect(await operator.patch(`/api/workspaces/${second.id}`, { slug: 'workspace' })).toMatchObject(conflict)
  expect((await create({ name: 'Other', slug: 'No Spaces' })).status).toBe(400)
})

it('lets the operator act as admin of the workspace that a header names', async () => {
  const ws = await newWorkspace()
  await actingIn(ws.id).tag('vip')
  expect(await ws.tagCounts()).toEqual({ vip: 0 })
  expect((await operator.get('/api/tags')).body.details[0].path).toBe('X-Workspace-Id')
  expect((await actingIn(UNKNOWN_ID).get('/api/tags')).status).toBe(404)
})

it.each([
  [undefined, 'ADMIN_TOKEN is not set'],
  ['', 'ADMIN_TOKEN is not set'],
  ['x'.repeat(31), 'ADMIN_TOKEN is shorter than 32 characters'],
])('keeps operator routes shut with the token %j, and says why', async (token, reason) => {
  const { id } = await newWorkspace()
  const client = new Client(token || 'undefined', {
    headers: { 'X-Workspace-Id': id },
    bindings: { ADMIN_TOKEN: token },
  })
  expect(await client.get('/api/workspaces')).toMatchObject({
    status: 401,
    body: { message: expect.stringContaining(reason) },
  })
  expect((await client.get('/api/tags')).status).toBe(401)
})

it('deletes every row of a workspace and none of another, also in a second attempt', async () => {
  const [neighbour, ws] = [await filledWorkspace(), await filledWorkspace()]
  const [number, path] = [await numberOf(ws), `/api/workspaces/${ws.id}`]
  const ofNeighbour = async () => storedRows(neighbour.id, await numberOf(neighbour))
  for (const each of [neighbour, ws]) await skipKeys(each).then(() => pack(each))
  const before = await ofNeighbour()
  await env.DB.prepare("INSERT INTO relayed_events (workspace_id, event) VALUES (?, '{}')").bind(ws.id).run()
  expect(Object.keys(await storedRows(ws.id, number))).toEqual(await tableNames())

  expect((await operator.with({ DB: failingFrom(5) }).delete(path)).status).toBe(503)
  expect((await operator.get(path)).body.status).toBe('deleting')
  expect([(await ws.get('/api/tags')).status, (await actingIn(ws.id).get('/api/tags')).status]).toEqual([401, 404])

  expect((await operator.delete(path)).status).toBe(204)
  expect((await operator.get(path)).status).toBe(404)
  expect([await storedRows(ws.id, number), await ofNeighbour()]).toEqual([{}, before])
  const files = async ({ id }) => (await env.FILES.list({ prefix: id })).objects.length
  expect([await files(ws), await files(neighbour)]).toEqual([0, 2])
  expect(await neighbour.count({ search: 'example' })).toBe(29)
})

it('stores nothing for a request that was under way when its workspace was deleted', async () => {
  const ws = await newWorkspace()
  const number = await numberOf(ws)
  const DB = interceptD1((call) => call === 2 && operator.delete(`/api/workspaces/${ws.id}`))
  expect((await ws.with({ DB }).post('/api/contacts', { email: 'ana@example.com' })).status).toBe(404)
  expect(await storedRows(ws.id, number)).toEqual({})
})
