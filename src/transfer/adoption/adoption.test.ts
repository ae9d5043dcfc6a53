import { env } from 'cloudflare:workers'
import { expect, it } from 'vitest'
import { failingFrom, newWorkspace, operator, UNKNOWN_ID } from '../../../test/harness/client'
import { expectDerivedData } from '../../../test/harness/derived'

const adopt = async (body, client = operator) => (await client.post('/api/admin/adopt-tags', body)).body

async function oldSystem() {
  const [a, b, home] = [await newWorkspace(), await newWorkspace(), await newWorkspace()]
  await a.load(2)
  await b.load(1, () => ({ tags: ['Vip'] }))
  const use = ({ id }, email) => ({ workspace_id: id, email })
  const tags = [
    { name: 'VIP', contacts: [use(a, 'c0@example.com'), use(b, 'C0@example.com')] },
    { name: ' vip ', color: 'red', contacts: [use(a, 'c0@example.com'), use(a, 'c1@example.com')] },
    { name: 'unused', emoji: '⭐' },
    {
      name: 'stale',
      contacts: [use(b, 'gone@example.com'), use({ id: UNKNOWN_ID }, 'c0@example.com'), use(a, 'nonsense')],
    },
    { name: '' },
  ]
  return {
    a,
    b,
    home,
    body: { tags, default_workspace_id: home.id },
    counts: () => Promise.all([a, b, home].map((ws) => ws.tagCounts())),
  }
}

const ADOPTED = [{ VIP: 2 }, { Vip: 1 }, { unused: 0 }]

it('creates each tag where it is used, merges duplicates, and reports what it could not match', async () => {
  const { a, body, counts } = await oldSystem()
  const report = await adopt(body)
  expect(await counts()).toEqual(ADOPTED)
  expect(await a.all('/api/tags')).toMatchObject([{ color: 'red' }])
  expect(report).toMatchObject({ tags_created: 2, assignments_created: 2, duplicates_merged: 1 })
  expect(report.unmatched.map(({ tag, reason }) => `${tag}: ${reason}`)).toEqual([
    'stale: This is no email address',
    ': name: Cannot be blank',
    'stale: The workspace has no such contact',
    'stale: There is no such workspace',
  ])
  expect(await adopt(body)).toMatchObject({ tags_created: 0, assignments_created: 0 })
  await expectDerivedData(a)
})

it('reports the same in a dry run, and changes nothing', async () => {
  const { body, counts } = await oldSystem()
  const dry = await adopt({ ...body, dry_run: true })
  expect(await counts()).toEqual([{}, { Vip: 1 }, {}])
  expect({ ...(await adopt(body)), dry_run: true, message: dry.message }).toEqual(dry)
})

it.each([2, 3, 4, 5, 6])('can be run again after its call %i to D1 fails', async (call) => {
  const { body, counts } = await oldSystem()
  expect((await adopt(body, operator.with({ DB: failingFrom(call) }))).code).toBe('UNAVAILABLE')
  await adopt(body)
  expect(await counts()).toEqual(ADOPTED)
})

it('works in batches', async () => {
  const ws = await newWorkspace()
  await ws.load(2500)
  const contacts = Array.from({ length: 2500 }, (_, n) => ({ workspace_id: ws.id, email: `c${n}@example.com` }))
  expect(
    await adopt({
      tags: [
        { name: 'a', contacts },
        { name: 'b', contacts },
      ],
    }),
  ).toMatchObject({ tags_created: 2, assignments_created: 5000 })
  expect(await ws.tagCounts()).toEqual({ a: 2500, b: 2500 })
})

it('gives an unused tag to the oldest workspace, and refuses an unknown default', async () => {
  await newWorkspace()
  const [oldest] = (await operator.get('/api/workspaces')).body.data
  const tags = [{ name: crypto.randomUUID() }]
  expect((await adopt({ tags })).workspaces).toEqual([
    { workspace_id: oldest.id, tags_created: 1, assignments_created: 0 },
  ])
  expect((await adopt({ tags, default_workspace_id: UNKNOWN_ID })).code).toBe('NOT_FOUND')
})

it('changes nothing, and says so, where there is no workspace', async () => {
  await env.DB.exec("UPDATE workspaces SET status = 'deleting'")
  const report = await adopt({ tags: [{ name: 'vip' }] })
  await env.DB.exec("UPDATE workspaces SET status = 'active'")
  expect(report).toMatchObject({
    message: expect.stringContaining('no workspace, so nothing was changed'),
    tags_created: 0,
    workspaces: [],
  })
})

it('adopts a tag without its bad colour, and passes over a contact that has no room', async () => {
  const ws = await newWorkspace()
  await ws.load(2, (n) => ({ tags: Array.from({ length: n * 999 }, (_, i) => `t${i}`) }))
  const contacts = [0, 1].map((n) => ({ workspace_id: ws.id, email: `c${n}@example.com` }))
  const { unmatched } = await adopt({
    tags: [
      { name: 'a', color: 'x'.repeat(21), emoji: '⭐', contacts },
      { name: 'b', contacts },
    ],
  })
  expect(unmatched).toMatchObject([
    { tag: 'a', reason: expect.stringMatching(/^color/) },
    { tag: 'b', email: 'c1@example.com' },
  ])
  expect((await ws.contents())[0].tags).toEqual(['a', 'b'])
  expect((await ws.all('/api/tags', { name: 'a' }))[0]).toMatchObject({ color: null, emoji: '⭐', contact_count: 2 })
})
