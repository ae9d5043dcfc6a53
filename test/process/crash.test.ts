import { expect, it, vi } from 'vitest'
import { npmStart, PATIENTLY, scratchFolder, tagbook } from './server'

it('has every acknowledged write after SIGKILL under concurrent writers', async () => {
  const [data, env] = [scratchFolder(), { RATE_LIMIT: 'off' }]
  const first = await npmStart(data, env)
  const acknowledged = new Map()
  const write = async (writer) => {
    for (let n = 0; ; n++) {
      const email = `w${writer}n${n}@example.com`
      const { id } = await first.call('/api/contacts', { email, tags: ['created'] })
      acknowledged.set(id, ['created'])
      acknowledged.set(
        id,
        (await first.call(`/api/contacts/${id}/tags`, { names: [`t${writer}`] })).tags.map(({ name }) => name),
      )
    }
  }
  const writers = Promise.allSettled(Array.from({ length: 16 }, (_, writer) => write(writer)))
  await vi.waitUntil(() => acknowledged.size > 200, PATIENTLY)
  first.signalGroup('SIGKILL')
  await Promise.all([writers, first.gone()])

  const second = await npmStart(data, env)
  for (const [id, names] of acknowledged) {
    expect((await second.call(`/api/contacts/${id}`)).tags.map(({ name }) => name)).toEqual(
      expect.arrayContaining(names),
    )
  }
  expect((await tagbook(['check'], { TAGBOOK_URL: second.url, TAGBOOK_KEY: second.key })).code).toBe(0)
})
