import { describe, expect, it } from 'vitest'
import { interceptD1, newWorkspace } from '../../../test/harness/client'
import { actingIn, copyOf, linesOf, restore } from '../../../test/harness/restore'

describe('a large workspace', () => {
  async function large() {
    const ws = await newWorkspace()
    await ws.load(3000, (n) => ({ notes: n < 300 ? '"'.repeat(10_000) : null, tags: ['a', 'b', 'c', 'd'] }))
    return ws
  }

  it('can be fetched in pieces and restored in parts, some of them twice', async () => {
    const ws = await large()
    const first = (await linesOf(ws)).slice(0, 3)
    const [header, ...lines] = [...first, ...(await linesOf(ws, { cursor: JSON.parse(first[2]).next }))]
    const workspace_id = crypto.randomUUID()
    const part = async (from, to, more) =>
      (await restore([header, ...lines.slice(from, to)].join(''), { workspace_id, more })).body.status
    expect([await part(0, 3, true), await part(1, 5, true)]).toEqual(['restoring', 'restoring'])
    expect((await actingIn(workspace_id).get('/api/tags')).body.message).toContain('being restored')
    expect(await part(5, undefined, false)).toBe('active')
    expect(await actingIn(workspace_id).contents()).toEqual(await ws.contents())
    expect((await (await newWorkspace()).get('/api/backup', { cursor: JSON.parse(header).next })).status).toBe(400)
  })

  it('loses no contact whose address passes to another during the backup', async () => {
    const ws = await large()
    const idOf = async (n) => (await ws.all('/api/contacts', { email: `c${n}@example.com` }))[0].id
    const change = async () => {
      await ws.patch(`/api/contacts/${await idOf(0)}`, { email: 'moved@example.com' })
      await ws.patch(`/api/contacts/${await idOf(2999)}`, { email: 'c0@example.com' })
      await ws.delete(`/api/contacts/${await idOf(1)}`)
      await ws.contact('c1@example.com', { tags: ['late'] })
    }
    const copy = await copyOf(await linesOf(ws.with({ DB: interceptD1((call) => call === 3 && change()) })))
    expect(await copy.contents()).toEqual(await ws.contents())
  })
})
