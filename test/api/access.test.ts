// Walks every operation in the OpenAPI document. One that is missing from CASES fails the first test.
import { describe, expect, it } from 'vitest'
import { CASES, furnishedWorkspace, placeholders, send } from '../harness/cases'
import { Client, operator } from '../harness/client'
import { operations } from '../harness/contract'

const RANKS = ['public', 'viewer', 'member', 'admin', 'operator']

async function contents(ws) {
  for (const jobs of ['/api/imports', '/api/exports']) {
    for (const { id } of (await ws.get(jobs)).body.data) await ws.ended(`${jobs}/${id}`)
  }
  return Promise.all(
    ['contacts', 'tags', 'keys', 'events', 'imports', 'exports', 'segments', 'fields', 'campaigns'].map((list) =>
      ws.all(`/api/${list}`),
    ),
  )
}

it('has cases for exactly the operations in the document', () => {
  expect(Object.keys(CASES).sort()).toEqual(operations.map((operation) => operation.operationId).sort())
})

// The signed routes have tests of their own.
describe.each(operations.filter(({ operationId }) => !['signed', 'apart'].includes(CASES[operationId]?.[0])))(
  '$method $path',
  (operation) => {
    const [needed, ...calls] = CASES[operation.operationId] ?? []

    it('lets in its role and those above, and changes nothing for the others', async () => {
      // A signed-in viewer may change views of their own, which a key cannot have. views.test.ts covers that.
      expect(operation['x-access']).toBe(operation.path.startsWith('/api/views') ? 'viewer' : needed)
      // A call that is refused changes nothing, so the next role can use the same workspace.
      let ws
      for (const role of RANKS) {
        const isAllowed = RANKS.indexOf(role) >= RANKS.indexOf(needed)
        ws ??= await furnishedWorkspace(operation)
        const { id, ids } = ws
        const clients = {
          public: new Client(),
          operator: new Client(operator.token, { headers: { 'X-Workspace-Id': id } }),
        }
        const client = clients[role] ?? (await ws.key(role))
        const before = isAllowed || (await contents(ws))
        const { status } = await send(client, operation, calls[0], (name) => ids[name])
        if (isAllowed) expect(status, role).toBeLessThan(300)
        else expect([role, status, await contents(ws)]).toEqual([role, role === 'public' ? 401 : 403, before])
        if (isAllowed && operation.method !== 'GET') ws = undefined
      }
    })

    it('refuses an unknown query parameter or body field', async () => {
      const ws = await furnishedWorkspace(operation)
      const [call] = calls
      const typos = [
        { ...call, query: { ...call.query, typo: 1 } },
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
  },
)
