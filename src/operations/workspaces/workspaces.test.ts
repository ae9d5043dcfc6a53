import { env } from 'cloudflare:workers'
import { afterEach, describe, expect, it } from 'vitest'
import {
  ADMIN_TOKEN,
  Client,
  failingFrom,
  interceptD1,
  newWorkspace,
  operator,
  runCron,
  TWO_DATABASES,
  UNKNOWN_ID,
} from '../../../test/harness/client'
import { filledWorkspace } from '../../../test/harness/filled'
import { pack, skipKeys } from '../../../test/harness/indexes'
import { copyOf, linesOf } from '../../../test/harness/restore'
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

describe("the operator's fields", () => {
  const REGION = { key: 'region', label: 'Region', type: 'select', options: ['North', 'South', 'West'] }
  const share = async (fields, bindings = {}) =>
    (await operator.with({ ...TWO_DATABASES, ...bindings }).put('/api/shared-fields', { fields })).body
  const regionOf = async (ws) => (await ws.all('/api/fields')).find(({ key }) => key === 'region')
  const living = (ws, region) => ws.contact('ana@example.com', { custom_fields: { region } })
  afterEach(() => share([]))

  it('reach present and future workspaces in every database, whose admins can only move them', async () => {
    const [near, far] = [await newWorkspace(), await newWorkspace('DB_1')]
    expect((await share([REGION], { D1_CALLS_PER_REQUEST: '20' })).pending_workspaces).toBeGreaterThan(0)
    await runCron(TWO_DATABASES)
    for (const ws of [near, far, await newWorkspace()])
      expect(await regionOf(ws)).toMatchObject({ ...REGION, is_shared: true })
    const field = await regionOf(near)
    const path = `/api/fields/${field.id}`
    const answers = [
      await near.put(path, { ...field, order: 7 }),
      await near.patch(path, { label: 'Area' }),
      await near.patch(path, { options: [{ name: 'North', renamed_from: 'South' }, 'West'] }),
      await near.delete(path),
      await near.post('/api/contacts', { email: 'bo@example.com', custom_fields: { region: 'East' } }),
    ]
    expect(answers.map(({ status }) => status)).toEqual([200, 403, 403, 403, 400])
    expect((await share([{ ...REGION, type: 'text' }])).details[0].path).toBe('fields.0.type')
  })

  it('leave a key alone that a workspace uses for something else', async () => {
    const [own, deleted, unfit, fitting] = await Promise.all(Array.from({ length: 4 }, () => newWorkspace()))
    const kept = await own.field('region', 'number')
    const { id } = await deleted.field('region', 'text')
    await Promise.all([living(deleted, 'North'), living(unfit, 7), living(fitting, 'North')])
    await deleted.delete(`/api/fields/${id}`)
    const { fields } = await share([REGION])
    expect(fields[0].withheld_from.toSorted()).toEqual([own.id, deleted.id, unfit.id].toSorted())
    expect(kept).toMatchObject(await regionOf(own))
    const values = await Promise.all(
      [deleted, unfit, fitting].map(async (ws) => (await ws.contents())[0].custom_fields),
    )
    expect(values).toEqual([{}, { region: 7 }, { region: 'North' }])
    await own.delete(`/api/fields/${kept.id}`)
    await runCron(TWO_DATABASES)
    expect([(await regionOf(own)).is_shared, (await regionOf(fitting)).is_shared]).toEqual([true, true])
  })

  it('keep what a workspace uses when they are changed, deleted or restored', async () => {
    await share([REGION])
    const [idle, using, filtering] = [await newWorkspace(), await newWorkspace(), await newWorkspace()]
    await living(using, 'South')
    await filtering.segment('all', { field: 'region', operator: 'eq', value: 'West' })
    const states = () =>
      Promise.all([idle, using, filtering].map((ws) => regionOf(ws).then((f) => f && `${f.is_shared} ${f.options}`)))
    const narrowed = { ...REGION, options: ['North'] }
    await share([narrowed])
    expect(await states()).toEqual(['true North', 'true North,South', 'true North,West'])
    const backup = await linesOf(idle)
    expect((await regionOf(await copyOf(backup))).is_shared).toBe(true)
    await share([])
    expect(await states()).toEqual([undefined, 'false North,South', 'false North,West'])
    expect((await regionOf(await copyOf(backup))).is_shared).toBe(false)
    await filtering.patch(`/api/fields/${(await regionOf(filtering)).id}`, { label: 'Ours' })
    await share([narrowed])
    expect(await states()).toEqual(['true North', 'true North,South', 'false North,West'])
  })

  it('stay where a scheduled campaign merges them in', async () => {
    await share([REGION])
    const ws = await newWorkspace()
    const { id } = await ws.create('/api/campaigns', {
      name: 'A',
      subject: 'B',
      body: '{{region}}',
      audience: [{ all: true }],
    })
    expect(
      (await ws.post(`/api/campaigns/${id}/send`, { send_at: new Date(Date.now() + 3_600_000) })).status,
    ).toBeLessThan(300)
    await share([])
    expect((await regionOf(ws)).is_shared).toBe(false)
  })

  it('reach a workspace later whose database is failing', async () => {
    const ws = await newWorkspace('DB_1')
    const broken = { DB_1: interceptD1(() => Promise.reject(new Error('D1_ERROR: overloaded')), env.SECOND) }
    expect((await share([REGION], broken)).pending_workspaces).toBeGreaterThan(0)
    expect([(await share([REGION])).pending_workspaces, (await regionOf(ws)).is_shared]).toEqual([0, true])
  })
})
