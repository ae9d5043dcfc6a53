import { CreatedKey, Key, NewKey } from '../../directory/keys/schemas'
import { createKey, listKeys, revokeKey } from '../../directory/keys/service'
import { json } from '../../http/errors'
import { fromNote } from '../../http/idempotency'
import { jsonBody, operation, router } from '../../http/operation'
import { PageQuery, pageOf } from '../../platform/pages'
import { IdParams } from '../../platform/schemas'

const tags = ['Keys']

const create = operation(
  'admin',
  {
    method: 'post',
    path: '/api/keys',
    operationId: 'createKey',
    tags,
    summary: 'Create a key',
    request: { body: jsonBody(NewKey) },
    responses: { 201: json(CreatedKey, 'The key, with its secret.') },
  },
  { inDirectory: true, recover: fromNote },
)

const list = operation('admin', {
  method: 'get',
  path: '/api/keys',
  operationId: 'listKeys',
  tags,
  summary: 'List keys',
  request: { query: PageQuery },
  responses: { 200: json(pageOf(Key), 'The keys, oldest first, without their secrets.') },
})

const revoke = operation(
  'admin',
  {
    method: 'delete',
    path: '/api/keys/{id}',
    operationId: 'revokeKey',
    tags,
    summary: 'Revoke a key',
    request: { params: IdParams },
    responses: { 204: { description: 'The key fails from the next request on.' } },
  },
  { inDirectory: true },
)

export const keyRoutes = router()
  .openapi(create, async (c) => c.json(await createKey(c.var.scope, c.req.valid('json')), 201))
  .openapi(list, async (c) => c.json(await listKeys(c.var.scope, c.req.valid('query')), 200))
  .openapi(revoke, async (c) => {
    await revokeKey(c.var.scope, c.req.valid('param').id)
    return c.body(null, 204)
  })
