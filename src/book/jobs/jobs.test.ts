import { env } from 'cloudflare:workers'
import { beforeEach, describe, expect, it } from 'vitest'
import {
  bindingsWith,
  failingFrom,
  interceptD1,
  LOST_JOBS,
  newWorkspace,
  operator,
  runCron,
} from '../../../test/harness/client'
import { operations } from '../../../test/harness/contract'
import { expectDerivedData } from '../../../test/harness/derived'
import { FEATURES } from '../../features'
import { openStorage } from '../feature'
import { runStep } from './runner'

const step = (id, DB = env.DB) =>
  runStep(
    openStorage(FEATURES, bindingsWith({ DB }), () => {}),
    { id, database: 'DB' },
  )

const makeDue = (id) => env.DB.prepare('UPDATE jobs SET due_at = 0 WHERE id = ?').bind(id).run()

// Every tenth row fails.
const FILE = `email,tags\n${Array.from({ length: 6000 }, (_, n) => `c${n}${n % 10 ? '@' : ''}x.io,"a,b"\n`).join('')}`
const COUNTS = { status: 'completed', processed_rows: 6000, created_rows: 5400, updated_rows: 0, failed_rows: 600 }

async function lostImport(file = FILE) {
  const ws = await newWorkspace()
  const { id } = (await ws.with({ JOBS: LOST_JOBS }).upload(file, { start: true })).body
  const path = `/api/imports/${id}`
  return { ws, id, path, record: async () => (await ws.get(path)).body }
}

beforeEach(() => env.DB.exec("UPDATE jobs SET state = 'idle', due_at = 9e12"))

describe('an import', () => {
  it('counts exactly what is stored at every point where it can fail, and goes on from there', async () => {
    const { ws, id, record } = await lostImport()
    for (let call = 1; (await record()).status === 'processing'; call++) {
      await step(id, failingFrom(call)).catch(() => {})
      expect((await record()).created_rows).toBe(await ws.count())
    }
    expect(await record()).toMatchObject(COUNTS)
    await expectDerivedData(ws)
  })

  it('does each row once under two runners', async () => {
    const { ws, id, path, record } = await lostImport()
    await Promise.all([step(id), step(id)])
    expect(await record()).toMatchObject(COUNTS)
    expect((await ws.get(`${path}/errors`)).body.split('\r\n')).toHaveLength(602)
  })

  it('writes nothing after it is cancelled, not even the chunk under way', async () => {
    const { ws, id, path, record } = await lostImport()
    expect(
      await step(
        id,
        interceptD1((call) => call === 6 && ws.post(`${path}/cancel`)),
      ),
    ).toBe(false)
    expect([await record(), await ws.count()]).toMatchObject([
      { status: 'cancelled', processed_rows: 2500, created_rows: 2250 },
      2250,
    ])
  })

  it('writes at most 10 rows for a contact with two tags', async () => {
    const { id } = await lostImport()
    const storage = openStorage(FEATURES, bindingsWith(), () => {})
    await runStep(storage, { id, database: 'DB' })
    expect(storage.cost.written / 5400).toBeLessThan(8.1)
  })
})

describe('the cron trigger', () => {
  it('restarts a job once it has stalled', async () => {
    const { ws, id, path } = await lostImport('a@x.io')
    const started = []
    await runCron({ JOBS: { create: async ({ params }) => started.push(params.id) } })
    expect(started).toEqual([])
    await makeDue(id)
    await runCron()
    expect((await ws.ended(path)).status).toBe('completed')
  })

  it('restarts every running job after a reboot', async () => {
    const imports = []
    for (let i = 0; i < 12; i++) imports.push(await lostImport('a@x.io'))
    await runCron({}, '@reboot')
    for (const { ws, path } of imports) expect((await ws.ended(path)).status).toBe('completed')
  })

  it('gives up a job that never makes progress', async () => {
    const { id, record } = await lostImport('a@x.io')
    for (let i = 0; i <= 10; i++) {
      await makeDue(id)
      await runCron({ JOBS: LOST_JOBS })
    }
    expect(await record()).toMatchObject({
      status: 'failed',
      summary: expect.stringContaining('no progress in 10 attempts'),
    })
  })

  it('deletes expired imports and exports with their files', async () => {
    const ws = await newWorkspace()
    const ids = [
      (await ws.import('email\nnobody')).id,
      (await ws.upload('a@x.io')).body.id,
      (await ws.post('/api/exports', {})).body.id,
    ]
    await ws.ended(`/api/exports/${ids[2]}`)
    const left = async () => [
      (await ws.all('/api/imports')).length,
      (await ws.all('/api/exports')).length,
      (await env.FILES.list({ prefix: ws.id })).objects.length,
    ]
    await runCron()
    expect(await left()).toEqual([2, 1, 3])
    await Promise.all(ids.map(makeDue))
    await runCron()
    expect(await left()).toEqual([0, 0, 0])
  })
})

it('leaves no file of an export whose workspace is deleted meanwhile', async () => {
  const ws = await newWorkspace()
  await ws.load(1)
  const { id } = (await ws.with({ JOBS: LOST_JOBS }).post('/api/exports', { format: 'ndjson' })).body
  expect(
    await step(
      id,
      interceptD1((call) => call === 4 && operator.delete(`/api/workspaces/${ws.id}`)),
    ),
  ).toBe(false)
  expect((await env.FILES.list({ prefix: ws.id })).objects).toEqual([])
})

it('fails an export whose tag is deleted, and never widens it', async () => {
  const ws = await newWorkspace()
  const { tags } = await ws.contact('a@x.io', { tags: ['private'] })
  const { id } = (await ws.with({ JOBS: LOST_JOBS }).post('/api/exports', { filter: { not_tag_ids: [tags[0].id] } }))
    .body
  await ws.delete(`/api/tags/${tags[0].id}`)
  await step(id)
  expect((await ws.get(`/api/exports/${id}`)).body).toMatchObject({
    status: 'failed',
    failure: expect.stringContaining(tags[0].id),
  })
  expect((await ws.get(`/api/exports/${id}/download`)).status).toBe(409)
})

it.each([
  [{ FILES: undefined }, /the R2 binding FILES, which/],
  [{ JOBS: undefined }, /need the Workflows binding JOBS/],
  [{ FILES: undefined, JOBS: undefined }, /FILES and .* JOBS/],
])('keeps the core without %j, and names what is missing elsewhere', async (bindings, message) => {
  const ws = (await newWorkspace()).with(bindings)
  await ws.contact('ana@example.com')
  expect((await ws.get('/api/contacts/export')).body).toContain('ana@example.com')
  for (const { method, path } of operations.filter((operation) => /^\/api\/(im|ex)ports/.test(operation.path))) {
    expect(await ws.send(method, path.replace('{id}', ws.id))).toMatchObject({
      status: 503,
      body: { message: expect.stringMatching(message) },
    })
  }
})

it('runs 10 exports at once, and stops one that is cancelled', async () => {
  const ws = (await newWorkspace()).with({ JOBS: LOST_JOBS })
  const answers = []
  for (let i = 0; i < 11; i++) answers.push(await ws.post('/api/exports', {}))
  expect(answers.slice(9).map(({ status }) => status)).toEqual([202, 429])
  const { id } = answers[0].body
  expect((await ws.post(`/api/exports/${id}/cancel`)).body.status).toBe('cancelled')
  expect([await step(id), (await ws.get(`/api/exports/${id}/download`)).status]).toEqual([false, 409])
  expect((await ws.post('/api/exports', {})).status).toBe(202)
})
