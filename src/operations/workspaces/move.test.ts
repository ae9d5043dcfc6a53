import { env } from 'cloudflare:workers'
import { afterAll, beforeAll, expect, it, vi } from 'vitest'
import {
  failingFrom,
  interceptD1,
  LOST_JOBS,
  NO_FAULTS,
  newWorkspace,
  operator,
  runCron,
  TWO_DATABASES,
} from '../../../test/harness/client'
import { everything, filledWorkspace } from '../../../test/harness/filled'
import { numberOf, storedRows } from '../../../test/harness/stored'
import { forgetKeys } from '../../directory/keys/holders'
import { MOVE_GRACE_MS } from './limits'

// No test here relies on the second that each move leaves to slow reads.
let pauses
beforeAll(() => {
  const wait = scheduler.wait.bind(scheduler)
  pauses = vi.spyOn(scheduler, 'wait').mockImplementation((ms) => wait(ms === MOVE_GRACE_MS ? 10 : ms))
})
afterAll(() => pauses.mockRestore())

const move = ({ id }, database, bindings) =>
  operator.with({ ...TWO_DATABASES, ...bindings }).post(`/api/workspaces/${id}/move`, { database })

const tablesIn = async (ws, db) => Object.keys(await storedRows(ws.id, await numberOf(ws), db))

const DIRECTORY = ['api_keys', 'memberships', 'workspaces']

/** Stops a move to DB_1 in the middle of its copying. */
async function interrupted() {
  const ws = (await filledWorkspace()).with(TWO_DATABASES)
  const before = await everything(ws)
  const DB_1 = interceptD1((call) => call > 3 && Promise.reject(new Error('overloaded')), env.SECOND)
  expect((await move(ws, 'DB_1', { DB_1 })).status).toBe(503)
  return { ws, before }
}

it('keeps a workspace wholly in the database that it was created in, jobs included', async () => {
  const ws = await filledWorkspace('DB_1')
  expect([await tablesIn(ws, env.DB), await ws.faults()]).toEqual([DIRECTORY, NO_FAULTS])
  expect((await ws.all('/api/events')).slice(-2).map(({ type }) => type)).toEqual(['key.created', 'workspace.created'])
  const { data } = (await operator.with(TWO_DATABASES).get('/api/databases')).body
  expect(data.map(({ name, bytes, contacts }) => [name, bytes > 0, name === 'DB' || contacts >= 29])).toEqual([
    ['DB', true, true],
    ['DB_1', true, true],
  ])
  expect((await ws.with({ DB_1: undefined }).get('/api/tags')).body.message).toContain('lacks the D1 binding DB_1')
  expect((await operator.post('/api/workspaces', { name: 'A', database: 'CACHE' })).body.details[0].path).toBe(
    'database',
  )
})

it('moves every row there and back, and leaves none behind', async () => {
  const ws = (await filledWorkspace()).with(TWO_DATABASES)
  const rows = async (db) => {
    const { workspaces, api_keys, memberships, revoked_keys, books, tags, ...rest } = await storedRows(
      ws.id,
      await numberOf(ws),
      db,
    )
    return {
      ...rest,
      tags: tags.map(({ links_version, ...tag }) => tag),
      bitmaps: rest.bitmaps.filter(({ bits }) => /[^0]/.test(bits)),
    }
  }
  const [before, stored] = [await everything(ws), await rows(env.DB)]
  expect((await move(ws, 'DB_1')).body).toMatchObject({ database: 'DB_1', status: 'active' })
  expect([await rows(env.SECOND), await tablesIn(ws, env.DB), await everything(ws)]).toEqual([
    stored,
    DIRECTORY,
    before,
  ])
  const [{ id }] = await ws.all('/api/exports')
  expect((await ws.get(`/api/exports/${id}/download`)).body).toContain('c28@example.com')

  expect((await move(ws, 'DB')).body.database).toBe('DB')
  expect([await rows(env.DB), await tablesIn(ws, env.SECOND)]).toEqual([stored, []])
  await ws.contact('new@example.com', { tags: ['new'] })
  expect(await ws.faults()).toEqual(NO_FAULTS)
})

it('can be read before each of its calls, and loses no write that it has acknowledged', async () => {
  const ws = (await newWorkspace()).with(TWO_DATABASES)
  await ws.load(6000, (n) => ({ tags: ['a', n % 2 ? 'b' : 'c'] }))
  const { b, c } = await ws.tagIds()
  const statuses = []
  const meanwhile = async () => {
    const { status, headers } = await ws.post('/api/contacts', {
      email: `new${statuses.length}@example.com`,
      tags: ['b'],
    })
    statuses.push(status)
    if (status !== 201) expect([status, headers.get('Retry-After')]).toEqual([503, '5'])
    expect(await ws.count({ tag_ids: [b, c] })).toBe(6000 + statuses.filter((each) => each === 201).length)
  }
  const moved = await move(ws, 'DB_1', { DB: interceptD1(meanwhile), DB_1: interceptD1(meanwhile, env.SECOND) })
  expect([moved.status, statuses.join()]).toEqual([200, expect.stringMatching(/^(201,)+(503,)+(201,?)+$/)])
  expect(await ws.faults()).toEqual(NO_FAULTS)
})

it('is finished by the cron trigger, with the events of a key that was made and revoked meanwhile', async () => {
  const { ws, before } = await interrupted()
  expect((await operator.get(`/api/workspaces/${ws.id}`)).body).toMatchObject({ status: 'moving', database: 'DB' })
  const spare = await ws.create('/api/keys', { name: 'Spare', role: 'viewer' })
  expect((await ws.delete(`/api/keys/${spare.id}`)).status).toBe(204)
  for (const _ of [1, 2]) await runCron({ ...TWO_DATABASES, JOBS: LOST_JOBS })
  const [contacts, tags, keys, [revoked, created, ...events], ...found] = await everything(ws)
  expect([revoked.type, created.type, await tablesIn(ws, env.DB)]).toEqual(['key.revoked', 'key.created', DIRECTORY])
  expect([contacts, tags, keys, events, ...found]).toEqual(before)
})

it('goes on with an import in the new database', async () => {
  const ws = (await newWorkspace()).with(TWO_DATABASES)
  const { id } = (await ws.with({ JOBS: LOST_JOBS }).upload('a@x.io', { start: true })).body
  await move(ws, 'DB_1')
  await env.SECOND.prepare('UPDATE jobs SET due_at = 0 WHERE id = ?').bind(id).run()
  await runCron(TWO_DATABASES)
  expect((await ws.ended(`/api/imports/${id}`)).created_rows).toBe(1)
})

it('can be called off, or its workspace deleted, halfway', async () => {
  const { ws, before } = await interrupted()
  expect((await move(ws, 'DB')).body).toMatchObject({ database: 'DB', status: 'active' })
  expect([await everything(ws), await tablesIn(ws, env.SECOND)]).toEqual([before, []])
  await ws.tag('writable')

  const { ws: doomed } = await interrupted()
  const number = await numberOf(doomed)
  await operator.with(TWO_DATABASES).delete(`/api/workspaces/${doomed.id}`)
  expect([await storedRows(doomed.id, number), await storedRows(doomed.id, number, env.SECOND)]).toEqual([{}, {}])
})

it('is done once by two requests at once', async () => {
  const ws = (await filledWorkspace()).with(TWO_DATABASES)
  const before = await everything(ws)
  const answers = await Promise.all([move(ws, 'DB_1'), move(ws, 'DB_1')])
  expect([answers.map(({ status }) => status), await everything(ws)]).toEqual([[200, 200], before])
})

it.each(['GET', 'POST'])('answers 503 to a %s that reaches the old database after the move', async (method) => {
  const ws = (await newWorkspace()).with(TWO_DATABASES)
  await ws.tag('vip')
  // The first call then goes to the directory, and the second to the book.
  forgetKeys()
  const late = ws.with({ DB: interceptD1((call) => call === 2 && move(ws, 'DB_1')) })
  expect((await late.send(method, '/api/tags', method === 'POST' ? { name: 'new' } : undefined)).status).toBe(503)
  expect(await ws.tagCounts()).toEqual({ vip: 0 })
})

it('is not healthy while one database is out of reach', async () => {
  expect((await operator.with({ DB_1: failingFrom(1) }).get('/health')).status).toBe(503)
})

it('starts a copy again that another release has left half done, since its tables came in another order', async () => {
  const ws = await filledWorkspace()
  const [before, number] = [await everything(ws), await numberOf(ws)]
  const path = `/api/workspaces/${ws.id}/move`
  const DB_1 = interceptD1((call) => call > 3 && Promise.reject(new Error('D1 DB is overloaded.')), env.SECOND)
  expect((await operator.with({ DB_1 }).post(path, { database: 'DB_1' })).status).toBe(503)
  await env.SECOND.prepare(`UPDATE books SET filling = '{"copied":{"table":"segments"}}' WHERE number = ?`)
    .bind(number)
    .run()
  expect((await operator.with(TWO_DATABASES).post(path, { database: 'DB_1' })).status).toBe(200)
  const moved = ws.with(TWO_DATABASES)
  expect([await everything(moved, ws), await moved.faults()]).toEqual([before, NO_FAULTS])
})
