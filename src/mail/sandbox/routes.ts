import { json } from '../../http/errors'
import { jsonBody, operation, router } from '../../http/operation'
import { pageOf } from '../../platform/pages'
import { IdParams } from '../../platform/schemas'
import {
  BulkSimulation,
  SandboxEntry,
  SandboxMessage,
  SandboxQuery,
  SandboxStatus,
  Simulated,
  Simulation,
} from './schemas'
import { clearSandbox, getSandboxMessage, getSandboxStatus, listSandbox, simulate, simulateOne } from './service'

const tags = ['Sandbox']
const IS_REAL =
  'It acts as the same event from a provider would: a bounce, complaint or unsubscribe holds in live mode too.'

const status = operation('viewer', {
  method: 'get',
  path: '/api/sandbox/status',
  operationId: 'getSandboxStatus',
  tags,
  summary: 'Get whether the sandbox is on',
  responses: { 200: json(SandboxStatus, 'Its status.') },
})

const list = operation('member', {
  method: 'get',
  path: '/api/sandbox/messages',
  operationId: 'listSandboxMessages',
  tags,
  summary: "List the sandbox's messages",
  request: { query: SandboxQuery },
  responses: { 200: json(pageOf(SandboxEntry), 'The messages, newest first.') },
})

// Not for viewers: a message holds a link that changes its contact's consent.
const get = operation('member', {
  method: 'get',
  path: '/api/sandbox/messages/{id}',
  operationId: 'getSandboxMessage',
  tags,
  summary: 'Read a message in the sandbox',
  request: { params: IdParams },
  responses: { 200: json(SandboxMessage, 'The message, as it would have been sent.') },
})

const clear = operation('admin', {
  method: 'delete',
  path: '/api/sandbox/messages',
  operationId: 'clearSandbox',
  tags,
  summary: 'Clear the sandbox',
  responses: { 204: { description: 'It is empty. Campaigns keep their results.' } },
})

const one = operation('admin', {
  method: 'post',
  path: '/api/sandbox/messages/{id}/simulate',
  operationId: 'simulateEvent',
  tags,
  summary: 'Simulate an event for a message',
  description: IS_REAL,
  request: { params: IdParams, body: jsonBody(Simulation) },
  responses: { 200: json(Simulated, 'It is recorded.') },
})

const many = operation('admin', {
  method: 'post',
  path: '/api/sandbox/simulate',
  operationId: 'simulateEvents',
  tags,
  summary: 'Simulate an event for many messages',
  description: IS_REAL,
  request: { body: jsonBody(BulkSimulation) },
  responses: { 200: json(Simulated, 'How many messages it is recorded for.') },
})

export const sandboxRoutes = router()
  .openapi(status, async (c) => c.json(await getSandboxStatus(c.var.scope), 200))
  .openapi(list, async (c) => c.json(await listSandbox(c.var.scope, c.req.valid('query')), 200))
  .openapi(get, async (c) => c.json(await getSandboxMessage(c.var.scope, c.req.valid('param').id), 200))
  .openapi(clear, async (c) => {
    await clearSandbox(c.var.scope)
    return c.body(null, 204)
  })
  .openapi(one, async (c) =>
    c.json({ simulated: await simulateOne(c.var.scope, c.req.valid('param').id, c.req.valid('json').event) }, 200),
  )
  .openapi(many, async (c) => c.json({ simulated: await simulate(c.var.scope, c.req.valid('json')) }, 200))
