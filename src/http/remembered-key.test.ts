import { env } from 'cloudflare:workers'
import { sql } from 'drizzle-orm'
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest'
import { CASES, furnishedWorkspace, send } from '../../test/harness/cases'
import {
  aroundD1,
  bindingsWith,
  Client,
  interceptD1,
  LOST_JOBS,
  newWorkspace,
  operator,
  runCron,
  TWO_DATABASES,
} from '../../test/harness/client'
import { operations } from '../../test/harness/contract'
import { logLines } from '../../test/harness/log'
import { linesOf, restore } from '../../test/harness/restore'
import { numberOf } from '../../test/harness/stored'
import { openStorage } from '../book/feature'
import { forgetKeys } from '../directory/keys/holders'
import { isUnconfirmed } from '../directory/keys/tombstone-repository'
import { REMEMBERED_KEY_MS } from '../directory/limits'
import { FEATURES } from '../features'
import { Precondition, PreconditionFailed } from '../platform/db/precondition'

const REAL = { DB: env.DB, DB_1: env.SECOND }
const BOTH = Object.keys(REAL)
const MOVES = [BOTH, BOTH.toReversed()]

// No test here relies on the pauses of a move or a retry.
let pauses
beforeAll(() => {
  pauses = vi.spyOn(scheduler, 'wait').mockResolvedValue()
})
afterAll(() => pauses.mockRestore())

/** Both databases, with their calls counted together. */
function aroundBoth(around) {
  let calls = 0
  const wrapped = (name) => [name, aroundD1(REAL[name], (call) => around(call, ++calls, name))]
  return Object.fromEntries(BOTH.map(wrapped))
}

const beforeEachCall = (before) =>
  aroundBoth(async (call, n) => {
    await before(n)
    return call()
  })

const overloaded = () => Promise.reject(new Error('D1 DB is overloaded.'))

const move = ({ id }, database, bindings) =>
  operator.with({ ...TWO_DATABASES, ...bindings }).post(`/api/workspaces/${id}/move`, { database })

async function workspaceIn(database) {
  const ws = (await newWorkspace(database)).with(TWO_DATABASES)
  return Object.assign(ws, { ana: await ws.contact('ana@example.com', { tags: ['vip'] }) })
}

async function rememberedKey(ws, role = 'admin') {
  const { id, key } = await ws.create('/api/keys', { name: 'Spare', role })
  const client = new Client(key, { bindings: TWO_DATABASES })
  expect(await statusOf(client)).toBe(200)
  return Object.assign(client, { path: `/api/keys/${id}` })
}

async function revokedKey(ws, role) {
  const key = await rememberedKey(ws, role)
  expect((await ws.delete(key.path)).status).toBe(204)
  return key
}

const statusOf = async (client) => (await client.get('/api/contacts')).status

/** The status of a request, and then the database of each call that it made. */
async function callsOf(client, ...request) {
  const names = []
  const { status } = await client.with(aroundBoth((call, _, name) => names.push(name) && call())).send(...request)
  return [status, ...names]
}

describe.each(BOTH)('in %s', (database) => {
  it("takes one call for a page, and calls no database but the workspace's own", async () => {
    const ws = await workspaceIn(database)
    const calls = (...request) => callsOf(ws, ...request)
    expect(await calls('GET', '/api/contacts')).toEqual([200, database])
    expect(await calls('GET', `/api/contacts?tag_ids=${ws.ana.tags[0].id}`)).toEqual([200, database])
    expect(await calls('GET', '/api/contacts?typo=1')).toEqual([400, database])
    expect(await calls('POST', '/api/contacts', { email: 'bo@example.com' })).toEqual([201, database, database])
    const [status, ...names] = await callsOf(ws.withHeaders({ 'Idempotency-Key': 'a' }), 'POST', '/api/tags', {
      name: 'a',
    })
    expect([status, ...new Set(names)]).toEqual([201, database])
  })

  it('asks the directory in a fresh isolate, and again after ten minutes', async ({ onTestFinished }) => {
    const ws = await workspaceIn(database)
    const twice = async () => [await callsOf(ws, 'GET', '/api/tags'), await callsOf(ws, 'GET', '/api/tags')]
    const expected = [
      [200, 'DB', database],
      [200, database],
    ]
    forgetKeys()
    expect(await twice()).toEqual(expected)
    const clock = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + REMEMBERED_KEY_MS)
    onTestFinished(() => clock.mockRestore())
    expect(await twice()).toEqual(expected)
  })

  it('refuses a revoked key whatever it asks, and lets it write nothing', async () => {
    const ws = await workspaceIn(database)
    await ws.get('/api/contacts/count', { search: 'ana' })
    for (const request of [
      ['GET', '/api/contacts/count?search=ana'],
      ['GET', '/api/contacts?typo=1'],
      ['GET', '/api/keys'],
      ['GET', `/w/${ws.id}/contacts/export`],
      ['HEAD', `/w/${ws.id}/opt-outs`],
      ['POST', '/api/tags', { name: 'new' }],
      ['POST', '/api/keys', { name: 'New', role: 'admin' }],
    ]) {
      const stranger = await new Client('tb_unknown', { bindings: TWO_DATABASES }).send(...request)
      const { status, headers } = await (await revokedKey(ws, 'viewer')).send(...request)
      expect([status, status >= 300, headers.get('Server-Timing')], request[1]).toEqual([stranger.status, true, null])
    }
    expect((await (await revokedKey(ws)).post('/api/tags', { name: 'new' })).status).toBe(401)
    expect([await ws.tagCounts(), (await ws.all('/api/keys')).length]).toEqual([{ vip: 1 }, 1])
  })

  it('checks the key of a read with a bookmark on the primary, where a replica lags', async () => {
    const ws = await workspaceIn(database)
    const key = await rememberedKey(ws)
    const bookmark = (await key.get('/api/tags')).headers.get('X-D1-Bookmark')
    const prepare = (text) =>
      REAL[database].prepare(text.replace('FROM revoked_keys', 'FROM (SELECT 0 AS book, 0 AS id)'))
    const lagging = { ...aroundD1(REAL[database], (call) => call()) }
    lagging.withSession = (start) => ({ ...aroundD1(REAL[database].withSession(start), (call) => call()), prepare })
    const reader = key.with({ [database]: lagging }).withHeaders({ 'X-D1-Bookmark': bookmark })
    expect(await statusOf(reader)).toBe(200)
    await ws.delete(key.path)
    expect(await statusOf(reader)).toBe(401)
  })

  it.each(['before', 'after'])(
    'agrees with the directory when a call of a revocation fails %s it acts',
    async (when) => {
      const ws = await workspaceIn(database)
      const { cost } = await ws.delete((await rememberedKey(ws)).path)
      for (let failing = 1; failing <= cost.calls; failing++) {
        const key = await rememberedKey(ws)
        const faulty = aroundBoth(async (call, n) => {
          if (n !== failing) return call()
          if (when === 'after') await call()
          return overloaded()
        })
        const { status } = await ws.with(faulty).delete(key.path)
        const isListed = (await ws.all('/api/keys')).some(({ id }) => key.path.endsWith(id))
        expect([status, await statusOf(key)], `call ${failing}`).toEqual(
          isListed ? [503, 200] : [expect.toBeOneOf([204, 503]), 401],
        )
        expect([(await ws.delete(key.path)).status, await statusOf(key)]).toEqual([isListed ? 204 : 404, 401])
      }
    },
  )

  it('refuses the keys of a workspace from the moment that its deletion shuts it', async () => {
    const ws = await workspaceIn(database)
    const seen = []
    const probe = async () => {
      const { status = 'gone' } = (await operator.get(`/api/workspaces/${ws.id}`)).body
      seen.push(`${status} ${await statusOf(ws)}`)
    }
    expect((await operator.with(beforeEachCall(probe)).delete(`/api/workspaces/${ws.id}`)).status).toBe(204)
    await probe()
    expect([...new Set(seen)]).toEqual(['active 200', 'deleting 401', 'gone 401'])
  })

  it('serves a key whose workspace has been deleted and restored', async () => {
    const ws = await workspaceIn(database)
    const lines = await linesOf(ws)
    await operator.with(TWO_DATABASES).delete(`/api/workspaces/${ws.id}`)
    await restore(lines.join(''))
    expect((await ws.get(`/api/contacts/${ws.ana.id}`)).body).toEqual(ws.ana)
  })
})

describe.each(MOVES)('in a move from %s to %s', (from, to) => {
  it('serves a key from before, and refuses one that is revoked, at each step and ever after', async () => {
    const { cost } = await move(await workspaceIn(from), to)
    const ws = await workspaceIn(from)
    // A key that fails to be confirmed is forgotten, so each look takes a key of its own.
    const [unused, steps] = [[], []]
    // Erasing the tombstones takes a call more.
    while (unused.length < cost.calls + 1) {
      const [reader, atOnce, afterMove, afterReturn] = await Promise.all([1, 2, 3, 4].map(() => rememberedKey(ws)))
      unused.push({ reader, atOnce, afterMove, afterReturn })
    }
    const act = async () => {
      steps.push(unused.pop())
      const { reader, ...revoked } = steps.at(-1)
      expect((await reader.get(`/api/contacts/${ws.ana.id}`)).body).toEqual(ws.ana)
      for (const { path } of Object.values(revoked)) expect((await ws.delete(path)).status).toBe(204)
      expect(await statusOf(revoked.atOnce)).toBe(401)
    }
    expect((await move(ws, to, beforeEachCall(act))).status).toBe(200)
    for (const { afterMove } of steps) expect(await statusOf(afterMove)).toBe(401)
    expect((await move(ws, from)).status).toBe(200)
    for (const { afterReturn, reader } of steps)
      expect([await statusOf(afterReturn), await statusOf(reader)]).toEqual([401, 200])
  })

  it('reads at the new place, with its bookmark, while the old copy is still there', async () => {
    const ws = await workspaceIn(from)
    const key = await rememberedKey(ws)
    let calls = 0
    const canWrite = async () => (await ws.post('/api/tags', { name: `t${calls}` })).status === 201
    let [wasFrozen, read] = [false, undefined]
    const meanwhile = async () => {
      calls++
      if (read) return
      if (!(await canWrite())) wasFrozen = true
      else if (wasFrozen) read = [await key.get('/api/tags'), await ws.get('/api/tags')]
    }
    await move(ws, to, beforeEachCall(meanwhile))
    const [late, current] = read.map(({ body, headers }) => [body, headers.get('X-D1-Bookmark').split('.', 2)])
    expect(late).toEqual(current)
    await key.get('/api/tags')
    expect(await callsOf(key, 'GET', '/api/tags')).toEqual([200, to])
  })

  it('refuses a key that was revoked before, during or after a move that is called off', async () => {
    const ws = await workspaceIn(from)
    const [before, during, after] = [await revokedKey(ws), await rememberedKey(ws), await rememberedKey(ws)]
    const target = interceptD1((n) => n > (to === 'DB' ? 4 : 2) && overloaded(), REAL[to])
    expect((await move(ws, to, { [to]: target })).status).toBe(503)
    await ws.delete(during.path)
    expect((await move(ws, from)).body).toMatchObject({ database: from, status: 'active' })
    expect(await statusOf(after)).toBe(200)
    await ws.delete(after.path)
    expect(await Promise.all([before, during, after, ws].map(statusOf))).toEqual([401, 401, 401, 200])
  })

  it.each([[[to]], [[to, from]]])('refuses a key whose revocation is overtaken by moves to %j', async (places) => {
    const first = await workspaceIn(from)
    const { cost } = await first.delete((await rememberedKey(first)).path)
    for (let step = 1; step <= cost.calls; step++) {
      const ws = await workspaceIn(from)
      const key = await rememberedKey(ws)
      const overtake = async () => {
        for (const place of places) await move(ws, place)
        await statusOf(key)
      }
      const { status } = await ws.with(beforeEachCall((n) => n === step && overtake())).delete(key.path)
      expect([status, await statusOf(key)], `call ${step}`).toEqual([204, 401])
    }
  })
})

describe("while the workspace's database is out of reach", () => {
  const DOWN = { DB_1: aroundD1(env.SECOND, overloaded) }

  it('leaves the key to the directory, and adds no load', async () => {
    const ws = await workspaceIn('DB_1')
    const [read, keys] = [await ws.with(DOWN).get('/api/tags'), await ws.with(DOWN).get('/api/keys')]
    expect([read.status, read.cost.calls, keys.body.total]).toEqual([503, 2, 1])
    expect(await statusOf((await revokedKey(ws)).with(DOWN))).toBe(401)
  })

  it.each([
    ['the cron trigger', () => runCron({ ...TWO_DATABASES, JOBS: LOST_JOBS })],
    ['a repeat', async (repeat) => expect((await repeat()).status).toBe(204)],
  ])('revokes a key in the directory, says that more is to do, and has %s do it', async (_, finish) => {
    const ws = await workspaceIn('DB_1')
    const [tried, idle] = [await rememberedKey(ws), await rememberedKey(ws)]
    const revoke = ({ path }, bindings) => ws.with(bindings).withHeaders({ 'Idempotency-Key': path }).delete(path)
    for (const key of [tried, idle]) expect((await revoke(key, DOWN)).body.message).toContain('The key is revoked')
    expect((await tried.with(DOWN).post('/api/keys', { name: 'New', role: 'admin' })).status).toBe(401)
    // One run of the cron trigger serves only so many workspaces.
    await expect.poll(() => finish(() => revoke(idle)).then(() => statusOf(idle))).toBe(401)
  })

  it('follows a workspace that has moved out of it', async () => {
    const ws = await workspaceIn('DB_1')
    const other = await rememberedKey(ws)
    await move(ws, 'DB')
    expect([await statusOf(ws.with(DOWN)), await statusOf(other.with({ DB_1: undefined }))]).toEqual([200, 200])
  })
})

describe('a key that was remembered and then revoked', () => {
  const seen = ({ status, body, headers }) => [status, body, [...headers].filter(([name]) => name !== 'x-request-id')]
  const reads = operations.filter(
    ({ method, operationId }) => method === 'GET' && !['signed', 'apart'].includes(CASES[operationId][0]),
  )

  it.each(reads)('gets the answer of an unknown key from GET $path', async (operation) => {
    const [access, call] = CASES[operation.operationId]
    const ws = await furnishedWorkspace(operation)
    const fromBrowser = (client) =>
      client.with({ ...TWO_DATABASES, CORS_ORIGINS: 'https://a.example' }).withHeaders({ Origin: 'https://a.example' })
    const ask = (client) => send(fromBrowser(client), operation, call, (name) => ws.ids[name])
    const answer = await ask(await revokedKey(ws))
    expect([answer.status, answer.headers.has('X-Request-Id')]).toEqual([access === 'public' ? 200 : 401, true])
    expect(seen(answer)).toEqual(seen(await ask(new Client('tb_unknown'))))
  })

  it.each(['/api/docs', '/api/nowhere', '/openapi.json'])('is a stranger at %s', async (path) => {
    const key = await revokedKey(await workspaceIn('DB'))
    expect(seen(await key.get(path))).toEqual(seen(await new Client('tb_unknown').get(path)))
  })

  it.each(['GET', 'POST'])("counts against its address's rate limit in a %s, which is logged once", async (method) => {
    const key = await revokedKey(await workspaceIn('DB'))
    const ADDRESS_RATE_LIMIT = { limit: async () => ({ success: false }) }
    const logged = logLines.length
    const { status } = await key.with({ RATE_LIMIT: undefined, ADDRESS_RATE_LIMIT }).send(method, '/api/tags')
    expect([status, logLines.length - logged]).toEqual([429, 1])
  })

  it('gets no answer while the directory cannot be asked', async () => {
    const key = await revokedKey(await workspaceIn('DB_1'))
    const { status, headers } = await key.with({ DB: aroundD1(env.DB, overloaded) }).get('/api/contacts/export')
    expect([status, headers.get('Server-Timing'), headers.get('Content-Disposition')]).toEqual([503, null, null])
  })

  // This holds whatever a route does first, so it is asked of the storage itself.
  it('could write to no database from a GET', async () => {
    const ws = await workspaceIn('DB_1')
    const id = (await revokedKey(ws)).path.split('/').at(-1)
    for (const database of BOTH) {
      const storage = openStorage(FEATURES, bindingsWith(TWO_DATABASES), () => {})
      storage.precondition = new Precondition('DB_1', isUnconfirmed({ id, number: await numberOf(ws), epoch: 0 }))
      await expect(storage.database(database).write([sql`SELECT 1`])).rejects.toThrow(PreconditionFailed)
    }
  })
})
