import { env } from 'cloudflare:workers'
import { describe, expect, it } from 'vitest'
import { newWorkspace, operator } from '../../../test/harness/client'
import { newAddress, newMember, postForm, signIn } from '../../../test/harness/people'
import { LISTED_WORKSPACES, WORKSPACES_PER_USER_AND_DAY } from '../../directory/limits'

const statusOfWrite = async (client) => (await client.post('/api/tags', { name: crypto.randomUUID() })).status

it('takes a cookie on the API, at one call more than a key, and names the user in the audit log', async () => {
  const ws = await newWorkspace()
  const user = await newMember(ws, 'member')
  expect([await statusOfWrite(user), (await user.get('/api/contacts')).cost.calls]).toEqual([
    201,
    (await ws.get('/api/contacts')).cost.calls + 1,
  ])
  expect((await ws.all('/api/events'))[0].actor).toEqual({ type: 'user', id: user.id, name: user.email })
})

it.each([
  [{ Origin: 'https://evil.example' }, 403],
  [{ Origin: 'null' }, 403],
  [{ Origin: '' }, 403],
  [{ 'Sec-Fetch-Site': 'same-site' }, 403],
  [{ Origin: '', 'Sec-Fetch-Site': 'same-origin' }, 201],
])('answers a write with a cookie and %j by %i', async (headers, status) => {
  expect(await statusOfWrite((await newMember(await newWorkspace(), 'admin')).withHeaders(headers))).toBe(status)
})

it('applies a change of role, deactivation and removal to the next request', async () => {
  const ws = await newWorkspace()
  const user = await newMember(ws, 'viewer')
  const after = async (change) => (await change).status < 300 && statusOfWrite(user)
  const path = `/api/members/${user.id}`
  expect(await statusOfWrite(user)).toBe(403)
  expect(await after(ws.patch(path, { role: 'member' }))).toBe(201)
  expect(await after(ws.patch(path, { is_active: false }))).toBe(404)
  expect(await after(ws.patch(path, { is_active: true }))).toBe(201)
  expect(await after(ws.delete(path))).toBe(404)
})

it('counts the higher of the two roles, and shuts out everywhere a user whom the operator deactivates', async () => {
  const [own, other] = [await newWorkspace(), await newWorkspace()]
  const user = await newMember(own, 'member')
  const elsewhere = user.withHeaders({ 'X-Workspace-Id': other.id })
  const statuses = async (change) => {
    await operator.patch(`/api/users/${user.id}`, change)
    return [await statusOfWrite(user), await statusOfWrite(elsewhere), (await user.get('/api/keys')).status]
  }
  expect(await statuses({})).toEqual([201, 404, 403])
  expect(await statuses({ role: 'viewer' })).toEqual([201, 403, 403])
  expect(await statuses({ role: 'admin' })).toEqual([201, 201, 200])
  expect((await user.get('/api/workspaces')).status).toBe(403)
  expect([await statuses({ is_active: false }), await statuses({ is_active: true })]).toEqual(
    Array(2).fill([401, 401, 401]),
  )
})

it('keeps the last admin, also where two remove each other at once', async () => {
  const ws = await newWorkspace()
  const admins = [await newMember(ws, 'admin'), await newMember(ws, 'admin')]
  const answers = await Promise.all(admins.map(({ id }) => ws.delete(`/api/members/${id}`)))
  expect(answers.map(({ status }) => status).sort()).toEqual([204, 409])
  const [{ id }] = await ws.all('/api/members')
  const attempts = [
    ws.patch(`/api/members/${id}`, { role: 'member' }),
    ws.patch(`/api/members/${id}`, { is_active: false }),
    operator.patch(`/api/users/${id}`, { is_active: false }),
  ]
  expect((await Promise.all(attempts)).map(({ status }) => status)).toEqual([409, 409, 409])
})

it('names a member who is invited twice, and needs a workspace named where a user has two', async () => {
  const [a, b, email] = [await newWorkspace(), await newWorkspace(), newAddress()]
  const { id } = await a.create('/api/members', { email, role: 'viewer' })
  const user = await signIn(email)
  expect([
    (await a.post('/api/members', { email, role: 'admin' })).body.details,
    (await user.get('/api/tags')).status,
  ]).toEqual([{ existing_id: id }, 200])
  await b.create('/api/members', { email, role: 'viewer' })
  expect((await user.get('/api/tags')).body.details[0].path).toBe('X-Workspace-Id')
})

describe('copying a contact', () => {
  async function inTwo(role) {
    const [from, to] = [await newWorkspace(), await newWorkspace('DB_1')]
    const user = (await newMember(from, 'viewer')).with(to.bindings)
    if (role) await to.create('/api/members', { email: user.email, role })
    const contact = await from.contact('ana@x.io', {
      first_name: 'Ana',
      stage: 'Active',
      custom_fields: { n: 'x' },
      tags: [{ name: 'vip', color: 'red' }],
    })
    return {
      from,
      to,
      contact,
      copy: (client = user) => client.post(`/api/contacts/${contact.id}/copy`, { workspace_id: to.id }),
    }
  }

  it('takes its fields, tags and opt-outs along, once', async () => {
    const { from, to, contact, copy } = await inTwo('member')
    await from.patch(`/api/contacts/${contact.id}/consent`, {
      has_complained: true,
      categories: { events: 'unsubscribed', newsletter: 'subscribed' },
    })
    const { body } = await copy()
    expect([body.workspace_id, body.tags[0].color, await to.contents()]).toEqual([to.id, 'red', await from.contents()])
    expect((await to.get(`/api/contacts/${body.id}/consent`)).body).toMatchObject({
      has_complained: true,
      categories: { events: 'unsubscribed', newsletter: 'neutral' },
    })
    expect((await copy()).body.details).toEqual({ existing_id: body.id })
  })

  it.each([
    [undefined, 404],
    ['viewer', 403],
  ])('is refused with the role %s there, and for a key', async (role, status) => {
    const { from, to, copy } = await inTwo(role)
    expect([(await copy()).status, (await copy(from)).status, await to.count()]).toEqual([status, 403, 0])
  })

  it('names a field that does not fit', async () => {
    const { to, copy } = await inTwo('member')
    await to.field('n', 'number')
    expect([(await copy()).body.message, await to.count()]).toEqual([expect.stringContaining('custom_fields.n'), 0])
  })
})

describe("the operator's rights", () => {
  const give = (user, rights) => operator.patch(`/api/users/${user.id}`, rights)

  it('let a user create workspaces, up to a limit, and rename those of which they are an admin', async () => {
    const ws = await newWorkspace()
    const [user, admin] = [await newMember(ws, 'member'), await newMember(ws, 'admin')]
    const create = (name = 'Lyon') => user.submit('/workspaces', { name })
    const rename = async (who, base) =>
      (await who.submit(`${base}/settings/general`, { action: 'rename', 'name:text': 'Basel' })).status
    expect([(await create()).status, await rename(admin, `/w/${ws.id}`)]).toEqual([403, 403])

    await give(user, { can_create_workspaces: true })
    const base = (await create()).headers.get('Location')
    expect([await rename(user, base), await rename(user, `/w/${ws.id}`), await rename(admin, base)]).toEqual([
      303, 403, 404,
    ])
    const elsewhere = await postForm('/workspaces', { name: 'A' }, { ...user.headers, Origin: 'https://other.example' })
    expect([elsewhere.status, (await create(' ')).status]).toEqual([403, 400])
    expect([(await user.get('/workspaces')).body, (await admin.get('/workspaces')).body]).toEqual([
      expect.stringContaining('Basel'),
      expect.not.stringMatching(/Basel|New workspace/),
    ])
    const many = await Promise.all(Array.from({ length: WORKSPACES_PER_USER_AND_DAY }, () => create()))
    expect(many.filter(({ status }) => status !== 303).map(({ status }) => status)).toEqual([409])

    await give(user, { can_create_workspaces: false })
    expect([(await create()).status, await rename(user, base)]).toEqual([403, 403])
  })

  it('are needed for the fields of every workspace, and let in a user who has no workspace', async () => {
    const ws = await newWorkspace()
    const admin = await newMember(ws, 'admin')
    const remove = async () =>
      (await admin.submit(`/w/${ws.id}/settings/shared-fields`, { action: 'delete', id: 'a' })).status
    expect(await remove()).toBe(403)
    await give(admin, { can_share_fields: true })
    expect(await remove()).toBe(303)
    const email = newAddress()
    await operator.create('/api/sign-in-links', { email, can_create_workspaces: true })
    expect((await operator.get('/api/users', { email })).body.data).toMatchObject([
      { role: null, can_create_workspaces: true, can_share_fields: false },
    ])
    expect((await (await signIn(email)).get('/workspaces')).body).toContain('Create your first')
  })
})

it('lists every workspace that a user can open, page by page', async () => {
  const user = await signIn(newAddress(), undefined, 'viewer')
  const names = Array.from({ length: LISTED_WORKSPACES + 3 }, (_, i) => `Zürich ${100 + i}`)
  await env.DB.prepare(
    'INSERT INTO workspaces (id, name, slug, created_at) SELECT value, value, value, 0 FROM json_each(?)',
  )
    .bind(JSON.stringify(names))
    .run()
  const first = (await user.get('/workspaces', { search: 'ZURICH' })).body
  const next = /href="([^"]+)">Next page/.exec(first)[1].replace('&amp;', '&')
  expect((first + (await user.get(next)).body).match(/(?<=>)Zürich \d+/g)).toEqual(names)
})
