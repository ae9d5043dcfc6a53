import { env } from 'cloudflare:workers'
import { expect, it } from 'vitest'
import {
  aroundD1,
  interceptD1,
  NO_FAULTS,
  newWorkspace,
  operator,
  runCron,
  TWO_DATABASES,
} from '../../../../test/harness/client'
import { freshIsolate, is, pack, skipKeys, where } from '../../../../test/harness/indexes'
import { logLines } from '../../../../test/harness/log'
import { numberOf } from '../../../../test/harness/stored'

const SIZE = 600

/** Its contacts lie in three blocks. Contact n has the score n. */
async function workspace({ isDefined = true } = {}) {
  const ws = await newWorkspace()
  if (isDefined) await ws.field('score', 'number')
  for (let part = 1; part <= 3; part++) {
    await skipKeys(ws, 30_000)
    await ws.load((part * SIZE) / 3, (n) => ({ last_name: `Name${n}`, custom_fields: { score: n } }))
  }
  return Object.assign(ws, { book: await numberOf(ws) })
}

/** The total of a threshold, and whether it was found without reading the contacts. */
async function from(ws, score) {
  freshIsolate(ws)
  const { body, cost } = await ws.with({ CACHE: EMPTY_KV }).get('/api/contacts/count', where(is('score', 'gte', score)))
  return [body.total, cost.read < SIZE / 2 ? 'packed' : 'scanned']
}

const EMPTY_KV = { get: async () => null, put: async () => {} }

const run = (sql, ...values) =>
  env.DB.prepare(sql)
    .bind(...values)
    .run()
const rows = async (sql, ...values) => (await run(sql, ...values)).results

/** With so few D1 calls, a request has none to spare for packing. */
const withoutPacking = (ws) => ws.with({ D1_CALLS_PER_REQUEST: '8' })

const rescore = (ws, count, score) => ws.load(count, () => ({ custom_fields: { score } }))

it('has packed a large write by the time it answers', async () => {
  const ws = await workspace()
  expect(await from(withoutPacking(ws), 100)).toEqual([500, 'packed'])
  await rescore(ws, 400, 1000)
  expect(await from(withoutPacking(ws), 1000)).toEqual([400, 'packed'])
})

it('keeps no log and no columns for a small workspace', async () => {
  const ws = await newWorkspace()
  await ws.load(2047)
  const stored = async () => (await rows('SELECT count(*) AS n FROM changes WHERE book = ?', await numberOf(ws)))[0].n
  expect(await stored()).toBe(0)
  await ws.contact('one-more@example.com')
  expect(await stored()).toBe(1)
})

it('packs a field that is defined over existing values by cron, with D1 and KV alone, and is right meanwhile', async () => {
  const ws = await workspace({ isDefined: false })
  await withoutPacking(ws).field('score', 'number')
  const freePlan = { FILES: undefined, JOBS: undefined, D1_CALLS_PER_REQUEST: '50' }
  expect(await from(withoutPacking(ws), 100)).toEqual([500, 'scanned'])
  await runCron(freePlan)
  expect(await from(withoutPacking(ws), 100)).toEqual([500, 'packed'])
})

it('deletes the column of a deleted field, and packs the values anew under another type', async () => {
  const ws = await workspace()
  await ws.delete(`/api/fields/${(await ws.all('/api/fields'))[0].id}`)
  expect(await rows("SELECT 1 FROM column_blocks WHERE book = ? AND name LIKE '%score'", ws.book)).toEqual([])
  await ws.field('score', 'select', { options: ['7'] })
  expect(await ws.who(where(is('score', 'eq', '7')))).toEqual(['c7'])
})

it('starts over after a write by a release that keeps no log', async () => {
  const ws = await workspace()
  const query = where(is('score', 'gte', 100))
  expect(await ws.count(query)).toBe(500)
  await run(
    "UPDATE contacts SET custom_fields = '{\"score\":0}' WHERE book = ? AND email = 'c599@example.com'",
    ws.book,
  )
  await run("UPDATE books SET version = 'of the old release' WHERE number = ?", ws.book)
  expect(await withoutPacking(ws).count(query)).toBe(499)
  await withoutPacking(ws).contact('new@example.com', { custom_fields: { score: 100 } })
  await runCron()
  expect([await ws.count(query), await from(ws, 100)]).toEqual([500, [500, 'packed']])
})

it('trusts nothing from the future of a database that is restored to an earlier time', async () => {
  const ws = await workspace()
  const [first, second] = (await ws.get('/api/contacts')).body.data
  const query = where(is('score', 'gte', 1000))
  await ws.patch(`/api/contacts/${first.id}`, { custom_fields: { score: 1000 } })
  expect(await ws.who(query)).toEqual(['c0'])
  await run('UPDATE contacts SET custom_fields = \'{"score":0}\' WHERE id = ?', first.id)
  await run(
    'DELETE FROM changes WHERE book = ?1 AND position = (SELECT max(position) FROM changes WHERE book = ?1)',
    ws.book,
  )
  await ws.patch(`/api/contacts/${second.id}`, { custom_fields: { score: 1000 } })
  expect(await ws.who(query)).toEqual(['c1'])
})

it('is right, and answers, whichever call of packing fails, before or after it takes effect', async () => {
  const ws = await workspace()
  for (let attempt = 0, score = 1000; attempt < 6; attempt++, score++) {
    await rescore(withoutPacking(ws), 200, score)
    let calls = 0
    const DB = aroundD1(env.DB, async (call, session) => {
      if (session || ++calls !== 1 + (attempt >> 1)) return call()
      if (attempt % 2) await call()
      throw new Error('D1_ERROR: D1 DB is overloaded.')
    })
    expect(await ws.with({ DB }).count()).toBe(SIZE)
    expect([(await from(withoutPacking(ws), score))[0], await ws.faults()]).toEqual([200, NO_FAULTS])
  }
  expect(logLines.filter((line) => line.includes('Packing columns failed'))).toHaveLength(6)
})

it('refuses the slower of two that pack at once', async () => {
  const ws = await workspace()
  await rescore(withoutPacking(ws), 200, 1000)
  let calls = 0
  const overtake = async () => {
    await rescore(withoutPacking(ws), 200, 0)
    await runCron()
  }
  const DB = aroundD1(env.DB, async (call, session) => {
    if (!session && ++calls === 3) await overtake()
    return call()
  })
  await ws.with({ DB }).count()
  expect([calls, await from(ws, 1000), await ws.faults()]).toEqual([3, [0, 'packed'], NO_FAULTS])
})

it('counts at one moment when a contact changes between the reads of two columns', async () => {
  const ws = await workspace()
  await ws.field('rank', 'number')
  const { id } = await ws.contact('moving@example.com', { custom_fields: { score: -1, rank: 1 } })
  for (let before = 2; before <= 4; before++) {
    await ws.patch(`/api/contacts/${id}`, { custom_fields: { score: -1, rank: 1 } })
    await pack(ws)
    freshIsolate(ws)
    const move = () => ws.patch(`/api/contacts/${id}`, { custom_fields: { score: 1, rank: -1 } }).then(() => pack(ws))
    const DB = interceptD1((call) => call === before && move())
    expect(await ws.with({ DB }).count(where(is('score', 'lt', 0), is('rank', 'lt', 0)))).toBe(0)
  }
})

it('skips no one when a contact leaves a sorted page while it is being made', async () => {
  const ws = await workspace()
  const query = { sort: 'score', limit: 2 }
  const [first] = (await ws.get('/api/contacts', query)).body.data
  await ws.contact('late@example.com', { custom_fields: { score: 300 } })
  const DB = interceptD1((call) => call === 2 && ws.delete(`/api/contacts/${first.id}`))
  const { body } = await ws.with({ DB }).get('/api/contacts', { ...query, limit: 3 })
  const next = await ws.get('/api/contacts', { ...query, cursor: body.nextCursor })
  expect([...body.data, ...next.body.data].map(({ custom_fields }) => custom_fields.score)).toEqual([1, 2, 3, 4, 5])
})

it.each([
  [
    'a wrong block',
    "UPDATE column_blocks SET packed = (SELECT packed FROM column_blocks WHERE book = ?1 AND name = 'value created_at')",
  ],
  ['a damaged block', "UPDATE column_blocks SET packed = 'AAAA'"],
  ['a missing block', 'DELETE FROM column_blocks'],
])('has the check find and repair %s', async (_, damage) => {
  const ws = await workspace()
  await run(`${damage} WHERE book = ?1 AND name = 'value number score' AND block = 14`, ws.book)
  expect(await ws.faults('repair')).toEqual({ ...NO_FAULTS, bitmaps: 1 })
  expect([await ws.faults(), await from(ws, 100)]).toEqual([NO_FAULTS, [500, 'packed']])
})

it("leaves no erased contact's values in a column, not even until the next packing", async () => {
  const ws = await workspace()
  const { id } = await ws.contact('zq@example.com', { last_name: 'Zqwxy' })
  await pack(ws)
  const holdsName = async () =>
    (await rows('SELECT packed FROM column_blocks WHERE book = ?', ws.book)).some(({ packed }) =>
      atob(packed).includes('zqwxy'),
    )
  expect(await holdsName()).toBe(true)
  expect((await ws.with({ D1_CALLS_PER_REQUEST: '12' }).post(`/api/contacts/${id}/erase`)).status).toBe(204)
  expect([await holdsName(), (await from(withoutPacking(ws), 100))[0]]).toEqual([false, 500])
  await runCron()
  expect([await from(ws, 100), await ws.faults()]).toEqual([[500, 'packed'], NO_FAULTS])
})

it.each([
  [
    'a sorted page',
    '/api/contacts',
    { sort: 'score', limit: 2 },
    ({ data }) => data.map(({ email }) => email),
    ['c0@example.com', 'c1@example.com'],
  ],
  [
    'a facet',
    '/api/contacts/facets',
    { by: 'is_unsubscribed' },
    ({ facets }) => facets.is_unsubscribed.map(({ value }) => value),
    [false],
  ],
  ['a total', '/api/contacts/count', where(is('score', 'lt', 50)), ({ total }) => total, 50],
])(
  'loses no one from %s when a neighbour is erased before any of its calls',
  async (_, path, query, part, expected) => {
    const ws = await workspace()
    const neighbours = (await ws.get('/api/contacts', { limit: 100 })).body.data
    for (let before = 2; before <= 4; before++) {
      await pack(ws)
      freshIsolate(ws)
      const erase = () => ws.with({ D1_CALLS_PER_REQUEST: '12' }).post(`/api/contacts/${neighbours.pop().id}/erase`)
      const DB = interceptD1((call) => call === before && erase())
      expect(part((await ws.with({ DB, CACHE: EMPTY_KV }).get(path, query)).body)).toEqual(expected)
    }
  },
)

it('sorts by a column of names that are long, all different, and not in Latin letters', async () => {
  const ws = await newWorkspace()
  await ws.load(2100, (n) => ({ company: `Общество с ограниченной ответственностью ${9999 - n}` }))
  await pack(ws)
  const { body, cost } = await ws.get('/api/contacts', { sort: 'company', limit: 1 })
  expect([body.data[0].email, cost.read < 100]).toEqual(['c2099@example.com', true])
})

it('packs a workspace again in the database that it has moved to', async () => {
  const ws = Object.assign((await workspace()).with(TWO_DATABASES))
  expect((await operator.with(TWO_DATABASES).post(`/api/workspaces/${ws.id}/move`, { database: 'DB_1' })).status).toBe(
    200,
  )
  expect(await rows('SELECT 1 FROM column_blocks WHERE book = ?', ws.book)).toEqual([])
  await runCron(TWO_DATABASES)
  expect(await from(withoutPacking(ws), 100)).toEqual([500, 'packed'])
})

it('keeps the log short', async () => {
  const ws = await workspace()
  for (let score = 0; score < 8; score++) await rescore(ws, SIZE, score)
  const [{ kept }] = await rows('SELECT sum(json_array_length(sequences)) AS kept FROM changes WHERE book = ?', ws.book)
  expect(kept).toBe(4 * SIZE)
})
