// Sizes at which SQL written the obvious way passes D1's limits on parameters, depth or value size.
import { beforeAll, describe, expect, it } from 'vitest'
import { newWorkspace } from '../harness/client'
import { expectDerivedData } from '../harness/derived'

describe('10,000 contacts with 300 tags', () => {
  const range = (from, to) => Array.from({ length: to - from }, (_, i) => from + i)
  let ws
  let idsOf

  beforeAll(async () => {
    ws = await newWorkspace()
    await ws.load(10_000, (n) => ({ tags: (n === 9999 ? range(0, 200) : [n % 300]).map((tag) => `t${tag}`) }))
    const ids = await ws.tagIds()
    idsOf = (from, to) => range(from, to).map((tag) => ids[`t${tag}`])
  })

  it('takes 100 tag ids in each part of a filter, and no more', async () => {
    const filter = { tag_ids: idsOf(0, 100), all_tag_ids: idsOf(100, 200), not_tag_ids: idsOf(200, 300) }
    for (const more of [{}, { search: 'example' }, { sort: '-email' }, { total: false }]) {
      expect(await ws.who({ ...filter, ...more })).toEqual(['c9999'])
    }
    expect(await ws.count({ tag_ids: idsOf(0, 100) })).toBe(3400)
    expect(await ws.count({ not_tag_ids: idsOf(0, 100), search: 'c' })).toBe(6600)
    expect((await ws.get('/api/contacts', { tag_ids: idsOf(0, 101) })).status).toBe(400)
  })

  it.each(['created_at', '-created_at', 'email'])('gives pages of 500 across bitmap blocks, by %s', async (sort) => {
    const names = range(0, 10_000)
      .filter((n) => n % 300 < 100)
      .map((n) => `c${n}`)
    const orders = {
      created_at: names,
      '-created_at': names.toReversed(),
      email: names.toSorted((a, b) => (`${a}@` < `${b}@` ? -1 : 1)),
    }
    for (const total of [true, false]) {
      expect(await ws.who({ tag_ids: idsOf(0, 100), sort, total })).toEqual(orders[sort])
    }
  })

  it('takes 10,000 ids in a bulk call, and no more', async () => {
    const ids = (await ws.all('/api/contacts')).map((contact) => contact.id)
    const { body } = await ws.post('/api/contacts/bulk-tag', { ids, add: idsOf(0, 1), remove: idsOf(1, 2) })
    expect(body).toEqual({ matched: 10_000, added: 9965, removed: 35 })
    await expectDerivedData(ws)
    expect((await ws.post('/api/contacts/bulk-delete', { ids: [...ids, ids[0]] })).status).toBe(400)
    expect((await ws.post('/api/contacts/bulk-delete', { ids })).body).toEqual({ deleted: 10_000 })
    await expectDerivedData(ws)
  })
})

it('stores, updates and lists contacts that together are far over 2 MB', async () => {
  const ws = await newWorkspace()
  const [notes, essay] = ['\u0001'.repeat(2000), '界'.repeat(6000)]
  await ws.load(300, () => ({ notes, custom_fields: { essay } }))
  await ws.load(300, (n) => ({ custom_fields: { n } }))
  const contacts = await ws.all('/api/contacts')
  expect(contacts.map((contact) => [contact.notes, contact.custom_fields])).toEqual(
    contacts.map((_, n) => [notes, { essay, n }]),
  )
  expect(contacts).toHaveLength(300)
})

it('indexes names whose search tokens are far over 2 MB', async () => {
  const ws = await newWorkspace()
  const name = (n) => Array.from({ length: 100 }, (_, i) => String.fromCodePoint(0x4e00 + n + i)).join('')
  await ws.load(1000, (n) => ({ first_name: name(n), last_name: name(n + 2000), company: name(n + 4000) }))
  expect(await ws.who({ search: name(4999) })).toEqual(['c999'])
})

it('creates 5,000 tags in one call', async () => {
  const ws = await newWorkspace()
  await ws.load(1000, (n) => ({ tags: [0, 1, 2, 3, 4].map((i) => `${'界'.repeat(90)} ${n} ${i}`) }))
  expect((await ws.get('/api/tags', { limit: 1 })).body.total).toBe(5000)
})
