import { env } from 'cloudflare:workers'
import { describe, expect, it } from 'vitest'
import { failingFrom, newWorkspace, tagNames, UNKNOWN_ID } from '../../../test/harness/client'
import { expectDerivedData } from '../../../test/harness/derived'

describe('names', () => {
  it.each([
    ['R&D', ' R&D '],
    ['R&D', 'r&d'],
    ['Ábaco', 'ábaco'],
    ['café', 'cafe\u0301'],
    ['cafe\u0301', 'CAFÉ'],
    ['New York', 'new \u00a0 york\n'],
    ['Straße', 'STRASSE'],
    ['ΟΔΟΣ', 'οδοσ'],
    ['Клиент', 'КЛИЕНТ'],
  ])('takes %j and %j for one tag, spelt as the first', async (first, second) => {
    const ws = await newWorkspace()
    const tag = await ws.tag(first)
    expect(await ws.post('/api/tags', { name: second })).toMatchObject({
      status: 409,
      body: { code: 'CONFLICT', details: { existing_id: tag.id } },
    })
    expect(tagNames(await ws.contact('ana@example.com', { tags: [second, first] }))).toEqual([first])
    expect(await ws.all('/api/tags', { name: second })).toMatchObject([{ id: tag.id, name: first }])
  })

  it.each([
    ['cafe', 'café'],
    ['kir', 'kır'],
    ['a b', 'ab'],
  ])('keeps %j and %j apart', async (first, second) => {
    const ws = await newWorkspace()
    await ws.contact('ana@example.com', { tags: [first, second] })
    expect(await ws.tagCounts()).toEqual({ [first]: 1, [second]: 1 })
  })

  it.each(['', '  ', '\u200b', 'a\nb', 'a\u0000b', 'a\u009fb', '\ud800', 'x'.repeat(101), 7, null])(
    'refuses %j',
    async (name) => {
      const { status, body } = await (await newWorkspace()).post('/api/tags', { name })
      expect([status, body.details[0].path]).toEqual([400, 'name'])
    },
  )

  it('counts lengths in code points', async () => {
    const ws = await newWorkspace()
    const tag = { name: '😀'.repeat(100), color: '😀'.repeat(20), emoji: '😀'.repeat(10) }
    expect(await ws.create('/api/tags', tag)).toMatchObject(tag)
    expect((await ws.post('/api/tags', { name: 'a', emoji: '😀'.repeat(11) })).status).toBe(400)
  })

  it('keeps a name that looks like SQL or JSON as text', async () => {
    const ws = await newWorkspace()
    const names = ['"}]', '$.a', "'); DROP TABLE tags; --", "'guard:0'", '007', '["a"]', '__proto__']
    expect(tagNames(await ws.contact('ana@example.com', { tags: names }))).toEqual(names)
  })
})

describe('uniqueness', () => {
  it('lets two workspaces own the same name, and shows each only its own', async () => {
    const [a, b] = [await newWorkspace(), await newWorkspace()]
    await a.contact('ana@example.com', { tags: ['vip'] })
    await b.contact('bo@example.com', { tags: ['vip'] })
    expect(await a.who({ tag_ids: (await a.tagIds()).vip })).toEqual(['ana'])
    expect(await b.tagCounts()).toEqual({ vip: 1 })
  })

  it('is enforced by the migrations', async () => {
    const [a, b] = [await newWorkspace(), await newWorkspace()]
    const insert = (workspace, name, folded) =>
      env.DB.prepare(
        `INSERT INTO tags (key, workspace_id, id, name, folded_name, search_name, created_at, updated_at)
         SELECT last_tag_key + 1 + abs(random() % 1000000), workspace_id, ?, ?, ?, '', 0, 0 FROM books WHERE workspace_id = ?`,
      )
        .bind(crypto.randomUUID(), name, folded, workspace.id)
        .run()
    await a.tag('vip')
    await expect(insert(a, 'vip', 'other')).rejects.toThrow('UNIQUE constraint failed: tags.workspace_id, tags.name')
    await expect(insert(a, 'VIP', 'vip')).rejects.toThrow('tags.workspace_id, tags.folded_name')
    expect((await insert(b, 'vip', 'vip')).meta.changes).toBe(1)
  })

  it("has a schema that refuses one workspace's tag on another's contact", async () => {
    const tag = await (await newWorkspace()).tag('vip')
    const contact = await (await newWorkspace()).contact('ana@example.com')
    const link = env.DB.prepare(
      'INSERT INTO contact_tags VALUES ((SELECT key FROM contacts WHERE id = ?), (SELECT key FROM tags WHERE id = ?))',
    )
    await expect(link.bind(contact.id, tag.id).run()).rejects.toThrow('contact_tags_same_book')
  })

  it('makes one tag when 20 requests add a new name at once', async () => {
    const ws = await newWorkspace()
    await ws.load(20)
    const contacts = await ws.all('/api/contacts')
    const answers = await Promise.all(
      contacts.map(({ id }) => ws.post(`/api/contacts/${id}/tags`, { names: ['launch'] })),
    )
    expect(answers.map(({ status }) => status)).toEqual(Array(20).fill(200))
    expect(await ws.tagCounts()).toEqual({ launch: 20 })
  })

  it('gives one 201 when several requests create a name at once', async () => {
    const ws = await newWorkspace()
    const answers = await Promise.all(['vip', 'VIP', 'Vip'].map((name) => ws.post('/api/tags', { name })))
    expect(answers.map(({ status }) => status).sort()).toEqual([201, 409, 409])
  })
})

describe('listing', () => {
  it('goes by name, whatever the case or accents, across pages', async () => {
    const ws = await newWorkspace()
    await ws.contact('ana@example.com', { tags: ['Zoo', 'éclair', 'Apple', 'eclair', 'fig'] })
    const tags = await ws.all('/api/tags', { limit: 2 })
    expect(tags.map((tag) => tag.name)).toEqual(['Apple', 'eclair', 'éclair', 'fig', 'Zoo'])
  })

  it.each([
    ['ECLAIR', ['Éclair lover']],
    ['lover écl', ['Éclair lover']],
    ['%', ['50%']],
    ['_', []],
    ['x'.repeat(80), []],
  ])('searches for %j', async (search, names) => {
    const ws = await newWorkspace()
    await ws.contact('ana@example.com', { tags: ['Éclair lover', '50%'] })
    expect((await ws.all('/api/tags', { search })).map((tag) => tag.name)).toEqual(names)
  })
})

describe('updating', () => {
  it('changes what is given, clears null and ignores read-only fields', async () => {
    const ws = await newWorkspace()
    const tag = await ws.tag('vip', { color: 'red', emoji: '⭐' })
    const path = `/api/tags/${tag.id}`
    expect((await ws.patch(path, { color: null })).body).toMatchObject({ name: 'vip', color: null, emoji: '⭐' })
    const { body } = await ws.put(path, { ...tag, id: UNKNOWN_ID, name: 'VIP', contact_count: 9 })
    expect(body).toMatchObject({ id: tag.id, name: 'VIP', color: 'red', contact_count: 0 })
    expect((await ws.patch(path, {})).body).toEqual(body)
  })

  it("refuses another tag's name", async () => {
    const ws = await newWorkspace()
    const [lead, vip] = [await ws.tag('lead'), await ws.tag('vip')]
    expect(await ws.patch(`/api/tags/${lead.id}`, { name: 'VIP' })).toMatchObject({
      status: 409,
      body: { details: { existing_id: vip.id } },
    })
  })

  it('keeps the members of a saved filter through a rename', async () => {
    const ws = await newWorkspace()
    const [lead] = (await ws.contact('ana@example.com', { tags: ['lead'] })).tags
    await ws.patch(`/api/tags/${lead.id}`, { name: 'prospect' })
    expect((await ws.all('/api/contacts', { tag_ids: lead.id })).map(tagNames)).toEqual([['prospect']])
  })
})

describe('deleting', () => {
  it('takes the assignments along, and frees the name', async () => {
    const ws = await newWorkspace()
    const [vip] = (await ws.contact('ana@example.com', { tags: ['vip'] })).tags
    expect((await ws.delete(`/api/tags/${vip.id}`)).status).toBe(204)
    expect(await ws.who({ untagged: true })).toEqual(['ana'])
    expect((await ws.get('/api/contacts', { not_tag_ids: vip.id })).status).toBe(404)
    expect((await ws.delete(`/api/tags/${vip.id}`)).status).toBe(404)
    expect((await ws.tag('vip')).contact_count).toBe(0)
    await expectDerivedData(ws)
  })
})

describe('merging', () => {
  const merge = (ws, target, ...sources) => ws.post(`/api/tags/${target}/merge`, { source_ids: sources })

  async function workspaceWithVips() {
    const ws = await newWorkspace()
    await ws.contact('ana@example.com', { tags: ['vips', 'vip'] })
    await ws.contact('bo@example.com', { tags: ['vips'] })
    await ws.contact('cy@example.com', { tags: ['star'] })
    return { ws, ...(await ws.tagIds()) }
  }

  it("counts each contact once, and keeps the source's id working in filters", async () => {
    const { ws, vip, vips } = await workspaceWithVips()
    expect((await merge(ws, vip, vips)).body).toMatchObject({ name: 'vip', contact_count: 2 })
    expect(await ws.who({ tag_ids: vips })).toEqual(['ana', 'bo'])
    expect(await ws.who({ all_tag_ids: [vip, vips] })).toEqual(['ana', 'bo'])
    expect(await ws.who({ not_tag_ids: vips })).toEqual(['cy'])
    expect((await ws.get(`/api/tags/${vips}`)).status).toBe(404)
    await expectDerivedData(ws)
  })

  it('follows a chain of merges, until the last tag is deleted', async () => {
    const { ws, vip, vips, star } = await workspaceWithVips()
    await merge(ws, vip, vips)
    await merge(ws, star, vip)
    expect(await ws.who({ tag_ids: vips })).toEqual(['ana', 'bo', 'cy'])
    await ws.delete(`/api/tags/${star}`)
    expect((await ws.get('/api/contacts', { tag_ids: vips })).status).toBe(404)
  })

  it('can be repeated, and changes nothing for a bad source', async () => {
    const { ws, vip, vips, star } = await workspaceWithVips()
    await merge(ws, vip, vips)
    expect((await merge(ws, vip, vips)).status).toBe(200)
    expect((await merge(ws, vip, vip)).status).toBe(400)
    expect((await merge(ws, vip, star, UNKNOWN_ID)).status).toBe(404)
    expect((await merge(ws, star, vips)).status).toBe(404)
    expect(await ws.tagCounts()).toEqual({ star: 1, vip: 2 })
  })

  it('finishes a large merge that was cut off, and lets no bulk write rely on the half-merged tag', async () => {
    const ws = await newWorkspace()
    await ws.load(3000, (n) => ({ tags: n % 10 === 0 ? ['old', 'new'] : ['old'] }))
    const ids = await ws.tagIds()
    expect((await merge(ws.with({ DB: failingFrom(5) }), ids.new, ids.old)).status).toBe(503)
    expect(await ws.tagCounts()).toEqual({ new: 2550, old: 500 })
    await expectDerivedData(ws)
    expect((await ws.post('/api/contacts/bulk-delete', { filter: { not_tag_ids: [ids.old] } })).status).toBe(409)

    const { id: other } = await ws.tag('other')
    const crossing = [
      await merge(ws, ids.old, ids.new),
      await merge(ws, other, ids.old),
      await ws.delete(`/api/tags/${ids.new}`),
    ]
    expect(crossing.map(({ status }) => status)).toEqual([409, 409, 409])

    expect((await merge(ws, ids.new, ids.old)).body.contact_count).toBe(3000)
    expect(await ws.tagCounts()).toEqual({ new: 3000, other: 0 })
  })
})
