// Walks every operation in the OpenAPI document. One that is missing from CASES fails the first test.
import { describe, expect, it } from 'vitest'
import { Client, newWorkspace, operator } from '../harness/client'
import { operations } from '../harness/contract'

/** For each operation: who may call it, and valid calls made of a workspace's ids. */
const CASES = {
  getHealth: ['public', {}],
  listWorkspaces: ['operator', {}],
  createWorkspace: ['operator', { body: { name: 'New' } }],
  getWorkspace: ['operator', { path: [':workspace'] }],
  updateWorkspace: ['operator', { path: [':workspace'], body: { name: 'New' } }],
  deleteWorkspace: ['operator', { path: [':workspace'] }],
  listKeys: ['admin', {}],
  createKey: ['admin', { body: { name: 'New', role: 'viewer' } }],
  revokeKey: ['admin', { path: [':key'] }],
  listEvents: ['viewer', {}],
  listTags: ['viewer', {}],
  createTag: ['member', { body: { name: 'new' } }],
  getTag: ['viewer', { path: [':tag'] }],
  updateTag: ['member', { path: [':tag'], body: { name: 'new' } }],
  putTag: ['member', { path: [':tag'], body: { name: 'new' } }],
  deleteTag: ['member', { path: [':tag'] }],
  mergeTags: ['member', { path: [':tag'], body: { source_ids: [':spare'] } }],
  assignTag: ['member', { path: [':spare', ':contact'] }],
  unassignTag: ['member', { path: [':tag', ':contact'] }],
  addContactTags: ['member', { path: [':contact'], body: { tag_ids: [':spare'] } }],
  removeContactTag: ['member', { path: [':contact', ':tag'] }],
  listContacts: ['viewer', {}, { query: filter() }],
  countContacts: ['viewer', {}, { query: filter() }],
  createContact: ['member', { body: { email: 'new@example.com', tags: [{ id: ':tag', name: 'new' }] }, skips: ':tag' }],
  getContact: ['viewer', { path: [':contact'] }],
  updateContact: ['member', contactUpdate()],
  putContact: ['member', contactUpdate()],
  deleteContact: ['member', { path: [':contact'] }],
  upsertContacts: [
    'member',
    { body: { contacts: [{ id: ':contact', email: 'same@example.com', notes: 'new' }] }, skips: ':contact' },
  ],
  bulkTag: [
    'member',
    { body: { ids: [':contact'], add: [':spare'], remove: [':tag'] }, skips: ':contact' },
    { body: { filter: filter(), add: [':spare'] } },
    { body: { all: true, add: [':spare'] } },
  ],
  adoptTags: ['operator', { body: { tags: [{ name: 'new' }], default_workspace_id: ':workspace' } }],
  createImport: ['member', { file: 'email\nnew@example.com' }],
  confirmImport: [
    'member',
    { path: [':import'], body: { constants: { tags: [{ id: ':tag', name: 'new' }] } }, skips: ':tag' },
  ],
  listImports: ['viewer', {}],
  getImport: ['viewer', { path: [':import'] }],
  cancelImport: ['member', { path: [':import'] }],
  downloadFailedRows: ['viewer', { path: [':import'] }],
  streamExport: ['viewer', {}, { query: filter() }],
  createExport: ['member', { body: { tagIds: [':tag'] } }, { body: { filter: filter() } }],
  listExports: ['viewer', {}],
  getExport: ['viewer', { path: [':export'] }],
  downloadExport: ['viewer', { path: [':export'] }],
  bulkDelete: [
    'member',
    { body: { ids: [':contact'] }, skips: ':contact' },
    { body: { filter: filter() } },
    { body: { all: true } },
  ],
}

function filter() {
  return { tag_ids: [':tag'], all_tag_ids: [':tag'], not_tag_ids: [':spare'] }
}

function contactUpdate() {
  return { path: [':contact'], body: { notes: 'new', tags: [{ id: ':tag', name: 'new' }] }, skips: ':tag' }
}

const RANKS = ['public', 'viewer', 'member', 'admin', 'operator']

async function furnishedWorkspace(operation) {
  const ws = await newWorkspace()
  const contact = await ws.contact('same@example.com', { tags: ['same'] })
  const ids = {
    ':workspace': ws.id,
    ':contact': contact.id,
    ':tag': contact.tags[0].id,
    ':spare': (await ws.tag('spare')).id,
    ':key': (await ws.create('/api/keys', { name: 'Spare', role: 'viewer' })).id,
  }
  if (operation.path.startsWith('/api/imports')) ids[':import'] = (await ws.upload('email\nnew@example.com')).body.id
  if (operation.path.startsWith('/api/exports')) {
    ids[':export'] = (await ws.ended(`/api/exports/${(await ws.post('/api/exports', {})).body.id}`)).id
  }
  return Object.assign(ws, { ids })
}

async function contents(ws) {
  for (const jobs of ['/api/imports', '/api/exports']) {
    for (const { id } of (await ws.get(jobs)).body.data) await ws.ended(`${jobs}/${id}`)
  }
  return Promise.all(['contacts', 'tags', 'keys', 'events', 'imports', 'exports'].map((list) => ws.all(`/api/${list}`)))
}

const placeholders = ({ path, query, body }) => JSON.stringify({ path, query, body }).match(/(?<="):\w+(?=")/g) ?? []

/** Sends a call, with `idOf(placeholder, its position)` for each of its ids. */
function send(client, operation, { path, query, body, file }, idOf) {
  if (file) return client.upload(file, query)
  let position = 0
  const call = JSON.parse(
    JSON.stringify({ path, query, body }).replace(/(?<="):\w+(?=")/g, (name) => idOf(name, position++)),
  )
  const url = operation.path.replace(/\{\w+\}/g, () => call.path.shift())
  return client.send(operation.method, call.query ? `${url}?${new URLSearchParams(call.query)}` : url, call.body)
}

it('has cases for exactly the operations in the document', () => {
  expect(Object.keys(CASES).sort()).toEqual(operations.map((operation) => operation.operationId).sort())
})

describe.each(operations)('$method $path', (operation) => {
  const [needed, ...calls] = CASES[operation.operationId] ?? []

  it('lets in its role and those above, and changes nothing for the others', async () => {
    expect(operation['x-access']).toBe(needed)
    for (const role of RANKS) {
      const ws = await furnishedWorkspace(operation)
      const clients = {
        public: new Client(),
        operator: new Client(operator.token, { headers: { 'X-Workspace-Id': ws.id } }),
      }
      const client = clients[role] ?? (await ws.key(role))
      const before = await contents(ws)
      const { status } = await send(client, operation, calls[0], (name) => ws.ids[name])
      if (RANKS.indexOf(role) >= RANKS.indexOf(needed)) expect(status, role).toBeLessThan(300)
      else expect([role, status, await contents(ws)]).toEqual([role, role === 'public' ? 401 : 403, before])
    }
  })

  it('refuses an unknown query parameter or body field', async () => {
    const ws = await furnishedWorkspace(operation)
    const [call] = calls
    const typos = [
      { ...call, query: { typo: 1 } },
      ...(call.body ? [{ ...call, body: { ...call.body, typo: 1 } }] : []),
    ]
    for (const typo of typos) {
      const { status, body } = await send(
        needed === 'operator' ? operator : ws,
        operation,
        typo,
        (name) => ws.ids[name],
      )
      expect([status, body.details[0].path]).toEqual([400, 'typo'])
    }
  })

  if (needed === 'public' || needed === 'operator') return

  it("neither shows nor changes another workspace's data, wherever its ids are put", async () => {
    const other = await furnishedWorkspace(operation)
    const before = await contents(other)
    for (const call of calls) {
      // Position -1 is the call with the caller's own ids alone.
      for (const [foreign, name] of [[-1], ...placeholders(call).entries()]) {
        const ws = await furnishedWorkspace(operation)
        const idOf = (each, position) => (position === foreign ? other : ws).ids[each]
        const { status, body } = await send(ws, operation, call, idOf)
        if (name && name !== call.skips) expect(status, name).toBe(404)
        else expect(status).toBeLessThan(300)
        const seen = JSON.stringify([status < 300 && body, await contents(ws)])
        for (const id of Object.values(other.ids)) expect(seen).not.toContain(id)
      }
    }
    const ws = await furnishedWorkspace(operation)
    const posing = new Client(ws.token, { headers: { 'X-Workspace-Id': other.id } })
    expect((await send(posing, operation, calls[0], (name) => other.ids[name])).status).toBe(404)
    expect(await contents(other)).toEqual(before)
  })
})
