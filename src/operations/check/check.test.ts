import { env } from 'cloudflare:workers'
import { expect, it } from 'vitest'
import { interceptD1, NO_FAULTS, newWorkspace } from '../../../test/harness/client'
import { expectDerivedData } from '../../../test/harness/derived'
import { numberOf } from '../../../test/harness/stored'

async function workspace() {
  const ws = await newWorkspace()
  await ws.load(5, (n) => ({
    first_name: ['Ana', '王小明', '😀', 'x'.repeat(100), null][n],
    company: 'y'.repeat(200),
    phone: '+1 555',
    tags: ['a'],
  }))
  return ws
}

it.each([
  ['UPDATE books SET contact_count = 4 WHERE number = BOOK', { counters: 1 }],
  ['UPDATE books SET tag_count = 0 WHERE number = BOOK', { counters: 1 }],
  [
    "INSERT INTO contacts (key, book, id, email, created_at, updated_at) VALUES (FIRST + 3000, BOOK, 'a', 'a@x.io', 0, 0)",
    { counters: 1, bitmaps: 1, search: 1 },
  ],
  ['UPDATE books SET last_tag_key = FIRST - 1 WHERE number = BOOK', { counters: 1 }],
  ['UPDATE contacts SET stage = 2 WHERE key = FIRST', { bitmaps: 2 }],
  ['UPDATE tags SET contact_count = 9 WHERE key = FIRST', { counters: 1 }],
  ["DELETE FROM bitmaps WHERE book = BOOK AND name = 'tagged'", { bitmaps: 1 }],
  [
    "INSERT INTO bitmaps SELECT book, 'unsubscribed', block, bits FROM bitmaps WHERE book = BOOK AND name = 'tagged'",
    { bitmaps: 1 },
  ],
  ['DELETE FROM contact_tags WHERE contact_key = FIRST', { counters: 1, bitmaps: 2 }],
  ['DELETE FROM contact_search WHERE rowid = FIRST', { search: 1 }],
  ["INSERT INTO contact_search (rowid, words) VALUES (FIRST + 99, 'zzz')", { search: 1 }],
  ["UPDATE contacts SET first_name = 'Naa' WHERE key = FIRST", { search: 1 }],
  ['UPDATE contacts SET phone = NULL WHERE key = FIRST', { search: 1 }],
])('finds and repairs the damage of %s', async (damage, faults) => {
  const [ws, neighbour] = [await workspace(), await workspace()]
  const book = await numberOf(ws)
  expect(await ws.faults()).toEqual(NO_FAULTS)
  await env.DB.exec(damage.replaceAll('BOOK', book).replaceAll('FIRST', book * 2 ** 32 + 1))
  for (const mode of ['check', 'repair']) expect(await ws.faults(mode)).toEqual({ ...NO_FAULTS, ...faults })
  expect([await ws.faults(), await neighbour.faults()]).toEqual([NO_FAULTS, NO_FAULTS])
  expect((await ws.all('/api/events'))[0].type).toBe('workspace.repaired')
  await expectDerivedData(ws)
})

it('goes through a large workspace in several requests, each within the free plan', async () => {
  const ws = await workspace()
  await env.DB.prepare('UPDATE books SET last_contact_key = last_contact_key + 60000 WHERE workspace_id = ?')
    .bind(ws.id)
    .run()
  await ws.contact('last@example.com')
  await env.DB.exec(`DELETE FROM contact_search WHERE rowid = ${(await numberOf(ws)) * 2 ** 32 + 60_006}`)
  const { body, cost } = await ws.post('/api/check', { mode: 'rebuild' })
  expect([body.faults, body.nextCursor, cost.calls < 50]).toEqual([NO_FAULTS, expect.any(String), true])
  expect((await ws.faults('rebuild')).search).toBe(1)
  expect(await ws.who({ search: 'last' })).toEqual(['last'])
})

it.each([2, 3, 4, 5, 6])(
  'takes a write ahead of its call %i for no fault, and rebuilds nothing stale',
  async (call) => {
    const ws = await workspace()
    const [{ id }] = await ws.all('/api/contacts')
    const write = () =>
      Promise.all([ws.patch(`/api/contacts/${id}`, { first_name: 'Bo', tags: ['b'] }), ws.contact('new@example.com')])
    expect(await ws.with({ DB: interceptD1((n) => n === call && write()) }).faults('rebuild')).toEqual(NO_FAULTS)
    expect([await ws.faults(), await ws.who({ search: 'bo' })]).toEqual([NO_FAULTS, ['c0']])
  },
)
