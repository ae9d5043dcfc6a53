import { describe, expect, it, vi } from 'vitest'
import { interceptD1, newWorkspace, tagNames, UNKNOWN_ID } from '../../../test/harness/client'
import { expectDerivedData } from '../../../test/harness/derived'

const ANA = {
  first_name: 'Ana',
  last_name: 'Ruiz',
  phone: '+1 202-555-0143',
  company: 'Acme',
  notes: 'Line one\nLine "two"',
  is_unsubscribed: true,
  custom_fields: { city: 'Lyon', visits: 3, pets: [{ name: 'Tom' }] },
}

async function workspaceWithAna() {
  const ws = await newWorkspace()
  const ana = await ws.contact('ana@example.com', { ...ANA, tags: ['vip', 'lead'] })
  return { ws, ana, path: `/api/contacts/${ana.id}` }
}

describe('creating', () => {
  it('stores every field, with the tags by name', async () => {
    const { ws, ana, path } = await workspaceWithAna()
    expect(ana).toMatchObject({ ...ANA, workspace_id: ws.id, tags: [{ name: 'lead' }, { name: 'vip' }] })
    expect((await ws.get(path)).body).toEqual(ana)
  })

  it('needs only an email', async () => {
    const bo = await (await newWorkspace()).contact('bo@example.com')
    expect(bo).toMatchObject({ first_name: null, notes: null, is_unsubscribed: false, custom_fields: {}, tags: [] })
  })

  it('keeps text that looks like a number or JSON as text', async () => {
    const fields = { first_name: '007', last_name: 'null', phone: '1e5', company: '{"a": 1}', notes: '' }
    expect(await (await newWorkspace()).contact('bo@example.com', fields)).toMatchObject(fields)
  })

  it('creates nothing, not even a tag, for a known email', async () => {
    const { ws, ana } = await workspaceWithAna()
    const { status, body } = await ws.post('/api/contacts', { email: 'ANA@example.com', tags: ['new'] })
    expect([status, body.details]).toEqual([409, { existing_id: ana.id }])
    expect(await ws.tagCounts()).toEqual({ lead: 1, vip: 1 })
  })

  it.each([
    ['first_name', 100],
    ['last_name', 100],
    ['phone', 50],
    ['company', 200],
    ['notes', 10_000],
  ])('takes %s up to %i code points', async (field, max) => {
    const ws = await newWorkspace()
    expect((await ws.contact('a@example.com', { [field]: '😀'.repeat(max) }))[field]).toBe('😀'.repeat(max))
    const { body } = await ws.post('/api/contacts', { email: 'b@example.com', [field]: 'x'.repeat(max + 1) })
    expect(body.details).toEqual([{ path: field, message: `Can be at most ${max} characters long` }])
  })

  it.each([
    [{ firstname: 'Ana' }, 'firstname'],
    [{ id: UNKNOWN_ID }, 'id'],
    [{ notes: 'a\u0000b' }, 'notes'],
    [{ company: '\udc00' }, 'company'],
    [{ is_unsubscribed: 'no' }, 'is_unsubscribed'],
    [{ tags: 'vip' }, 'tags'],
    [{ tags: ['vip', ''] }, 'tags.1'],
    [{ tags: [5] }, 'tags.0'],
    [{ tags: [{ name: 'vip', colour: 'red' }] }, 'tags.0.colour'],
    [{ custom_fields: [] }, 'custom_fields'],
    [{ custom_fields: { discord: [2 ** 60] } }, 'custom_fields'],
    [{ custom_fields: { essay: 'é'.repeat(16_400) } }, 'custom_fields'],
  ])('refuses bad input, case %#', async (fields, path) => {
    const ws = await newWorkspace()
    const { status, body } = await ws.post('/api/contacts', { email: 'a@example.com', ...fields })
    expect([status, body.details.map((issue) => issue.path)]).toEqual([400, [path]])
    expect(await ws.count()).toBe(0)
  })

  it('never dates a contact before the one created ahead of it', async () => {
    const { ws, ana } = await workspaceWithAna()
    const clock = vi.spyOn(Date, 'now').mockReturnValue(Date.parse(ana.created_at) - 5000)
    const bo = await ws.contact('bo@example.com').finally(() => clock.mockRestore())
    expect(bo.created_at).toBe(ana.created_at)
  })
})

describe('updating', () => {
  it.each(['patch', 'put'])('by %s keeps what is left out, clears null and merges custom fields', async (method) => {
    const { ws, ana, path } = await workspaceWithAna()
    const update = { company: null, last_name: 'Soto', custom_fields: { visits: null, pets: { cats: 1 }, age: 0 } }
    const { body } = await ws[method](path, update)
    expect(body).toEqual({
      ...ana,
      ...update,
      custom_fields: { city: 'Lyon', pets: { cats: 1 }, age: 0 },
      updated_at: body.updated_at,
    })
    expect([await ws.who({ search: 'soto' }), await ws.who({ search: 'acme' })]).toEqual([['ana'], []])
  })

  it('clears tags, custom fields and the opt-out with null', async () => {
    const { ws, path } = await workspaceWithAna()
    const { body } = await ws.patch(path, { tags: null, custom_fields: null, is_unsubscribed: null })
    expect([body.tags, body.custom_fields, body.is_unsubscribed]).toEqual([[], {}, false])
    await expectDerivedData(ws)
  })

  it('replaces the set of tags', async () => {
    const { ws, path } = await workspaceWithAna()
    expect(tagNames((await ws.patch(path, { tags: ['VIP', 'donor'] })).body)).toEqual(['donor', 'vip'])
    expect(await ws.tagCounts()).toEqual({ donor: 1, lead: 0, vip: 1 })
  })

  it('takes back what GET gave, and writes nothing if that is unchanged', async () => {
    const { ws, ana, path } = await workspaceWithAna()
    expect(await ws.put(path, ana)).toMatchObject({ body: ana, cost: { written: 0 } })
  })

  it('knows a tag object by its id after a rename', async () => {
    const { ws, ana, path } = await workspaceWithAna()
    await ws.patch(`/api/tags/${ana.tags[0].id}`, { name: 'prospect' })
    await ws.put(path, { ...ana, first_name: 'Anna' })
    expect(await ws.tagCounts()).toEqual({ prospect: 1, vip: 1 })
  })

  it("takes another workspace's tag object as a name", async () => {
    const { ws, ana } = await workspaceWithAna()
    const copy = await (await newWorkspace()).contact(ana.email, { tags: ana.tags })
    expect(tagNames(copy)).toEqual(['lead', 'vip'])
    expect(copy.tags[0].id).not.toBe(ana.tags[0].id)
    expect(await ws.tagCounts()).toEqual({ lead: 1, vip: 1 })
  })

  it('keeps any key of a custom field', async () => {
    const { ws, path } = await workspaceWithAna()
    const fields = JSON.parse('{"__proto__": {"a": 1}, "constructor": "x", "a.b\\"": "\\u0000"}')
    await ws.patch(path, { custom_fields: null })
    await ws.patch(path, { custom_fields: fields })
    expect(JSON.stringify((await ws.get(path)).body.custom_fields)).toBe(JSON.stringify(fields))
  })

  it('limits custom fields as merged', async () => {
    const { ws, path } = await workspaceWithAna()
    expect((await ws.patch(path, { custom_fields: { a: 'x'.repeat(20_000) } })).status).toBe(200)
    expect((await ws.patch(path, { custom_fields: { b: 'x'.repeat(20_000) } })).status).toBe(400)
  })

  it("refuses another contact's email, and a null one", async () => {
    const { ws, path } = await workspaceWithAna()
    const bo = await ws.contact('bo@example.com')
    expect((await ws.patch(path, { email: 'Bo@example.com' })).body.details).toEqual({ existing_id: bo.id })
    expect((await ws.patch(path, { email: null })).status).toBe(400)
  })

  it('loses none of 20 updates made at once', async () => {
    const { ws, path } = await workspaceWithAna()
    const keys = Array.from({ length: 20 }, (_, i) => `k${i}`)
    const answers = await Promise.all(keys.map((key) => ws.patch(path, { custom_fields: { [key]: 1 } })))
    expect(answers.map(({ status }) => status)).toEqual(Array(20).fill(200))
    expect(Object.keys((await ws.get(path)).body.custom_fields)).toEqual(expect.arrayContaining(keys))
  })

  it('answers 404 when the contact is deleted between its read and its write', async () => {
    const { ws, path } = await workspaceWithAna()
    const DB = interceptD1((call) => call === 3 && ws.delete(path))
    expect((await ws.with({ DB }).patch(path, { first_name: 'Anna' })).status).toBe(404)
    await expectDerivedData(ws)
  })
})

describe('deleting', () => {
  it('takes the contact out of every count', async () => {
    const { ws, path } = await workspaceWithAna()
    expect((await ws.delete(path)).status).toBe(204)
    expect([(await ws.get(path)).status, (await ws.delete(path)).status]).toEqual([404, 404])
    expect(await ws.tagCounts()).toEqual({ lead: 0, vip: 0 })
    await expectDerivedData(ws)
  })
})

describe('assigning', () => {
  it('is idempotent both ways', async () => {
    const { ws, ana, path } = await workspaceWithAna()
    const tag = await ws.tag('new')
    const link = `/api/tags/${tag.id}/contacts/${ana.id}`
    const steps = [
      ['POST', link, 1],
      ['POST', link, 1],
      ['DELETE', link, 0],
      ['DELETE', link, 0],
      ['POST', link, 1],
      ['DELETE', `${path}/tags/${tag.id}`, 0],
    ]
    for (const [method, url, count] of steps) {
      expect([(await ws.send(method, url)).status, (await ws.tagCounts()).new]).toEqual([204, count])
    }
  })

  it('adds by id and by name together, or not at all', async () => {
    const { ws, path } = await workspaceWithAna()
    const { id } = await ws.tag('a')
    expect((await ws.post(`${path}/tags`, { tag_ids: [id, UNKNOWN_ID], names: ['c'] })).status).toBe(404)
    expect((await ws.post(`${path}/tags`, {})).status).toBe(400)
    const { body } = await ws.post(`${path}/tags`, { tag_ids: [id, id.toUpperCase()], names: ['A', 'b', 'VIP'] })
    expect(tagNames(body)).toEqual(['a', 'b', 'lead', 'vip'])
    expect(await ws.tagCounts()).toEqual({ a: 1, b: 1, lead: 1, vip: 1 })
  })

  it('stops at 1,000 tags on a contact', async () => {
    const ws = await newWorkspace()
    const { id } = await ws.contact('ana@example.com', { tags: Array.from({ length: 1000 }, (_, i) => `t${i}`) })
    expect((await ws.post(`/api/contacts/${id}/tags`, { names: ['more'] })).status).toBe(400)
    const contacts = ['bo', 'ana', 'cy'].map((name) => ({ email: `${name}@example.com`, tags: ['more'] }))
    expect((await ws.post('/api/contacts/bulk', { contacts })).body).toMatchObject({
      created: 2,
      errors: [{ index: 1 }],
    })
  })
})
