import { applyD1Migrations } from 'cloudflare:test'
import { env } from 'cloudflare:workers'
import { expect, it } from 'vitest'
import { Client, operator } from '../harness/client'

it('keeps what the first migration has stored through each later one', async () => {
  const bindings = { DB: env.UNMIGRATED }
  const migrate = (count) => applyD1Migrations(env.UNMIGRATED, env.MIGRATIONS.slice(0, count))
  await migrate(1)
  const { api_key } = await operator.with(bindings).create('/api/workspaces', { name: 'Old' })
  const ws = new Client(api_key, { bindings })
  await ws.load(20, (n) => ({ first_name: `Zoë ${n}`, custom_fields: { n }, tags: ['a', n % 2 ? 'b' : 'c'] }))
  const { a, b, c } = await ws.tagIds()
  await ws.post(`/api/tags/${a}/merge`, { source_ids: [c] })
  const everything = () =>
    Promise.all([
      ...['contacts', 'tags', 'keys', 'events'].map((list) => ws.all(`/api/${list}`)),
      ws.who({ all_tag_ids: [b, c], total: false }),
      ws.who({ search: 'zoe 1', total: false }),
    ])
  const before = await everything()
  expect(before.map((rows) => rows.length > 0)).not.toContain(false)

  for (let count = 2; count <= env.MIGRATIONS.length; count++) {
    expect((await ws.get('/health')).status).toBe(503)
    await migrate(count)
    expect(await everything()).toEqual(before)
  }
  expect((await ws.get('/health')).status).toBe(200)
})
