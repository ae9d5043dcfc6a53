import { describe, expect, it } from 'vitest'
import { newWorkspace, operator } from '../../../test/harness/client'
import { newAddress, newMember, signIn } from '../../../test/harness/people'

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
