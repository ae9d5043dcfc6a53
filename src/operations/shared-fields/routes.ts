import { json } from '../../http/errors'
import { jsonBody, operation, router } from '../../http/operation'
import { SharedFieldList, SharedFieldsUpdate } from './schemas'
import { changeSharedFields, getSharedFields } from './service'

const tags = ['Workspaces']

const get = operation('operator', {
  method: 'get',
  path: '/api/shared-fields',
  operationId: 'getSharedFields',
  tags,
  summary: 'Get the fields of every workspace',
  responses: { 200: json(SharedFieldList, 'The fields, and how far they have got.') },
})

const replace = operation('operator', {
  method: 'put',
  path: '/api/shared-fields',
  operationId: 'replaceSharedFields',
  tags,
  summary: 'Replace the fields of every workspace',
  description:
    "No stored value changes. A workspace that uses a key for something else keeps that. A field that is left out becomes the workspace's own where it is in use, and goes elsewhere.",
  request: { body: jsonBody(SharedFieldsUpdate) },
  responses: { 200: json(SharedFieldList, 'The fields, and how far they have got.') },
})

export const sharedFieldRoutes = router()
  .openapi(get, async (c) => c.json(await getSharedFields(c.var.storage), 200))
  .openapi(replace, async (c) => c.json(await changeSharedFields(c.var.storage, () => c.req.valid('json').fields), 200))
