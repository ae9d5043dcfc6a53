import { json } from '../../http/errors'
import { asPut, jsonBody, operation, router } from '../../http/operation'
import { PageQuery, pageOf } from '../../platform/pages'
import { IdParams } from '../../platform/schemas'
import { Field, FieldDraft, FieldUpdate, SavedField, Stages, StagesUpdate } from './schemas'
import { createField, deleteField, getField, listFields, recoverField, updateField } from './service'
import { getStages, replaceStages } from './stages'

const tags = ['Fields and stages']

const list = operation('viewer', {
  method: 'get',
  path: '/api/fields',
  operationId: 'listFields',
  tags,
  summary: 'List fields',
  request: { query: PageQuery },
  responses: { 200: json(pageOf(Field), 'The definitions, in their order.') },
})

const create = operation(
  'admin',
  {
    method: 'post',
    path: '/api/fields',
    operationId: 'createField',
    tags,
    summary: 'Define a custom field',
    description:
      'From now on, a new value under this key must be of this type. After a 503, repeat the call to finish.',
    request: { body: jsonBody(FieldDraft) },
    responses: { 201: json(SavedField, 'The field, and how the stored values fit it.') },
  },
  { recover: recoverField },
)

const get = operation('viewer', {
  method: 'get',
  path: '/api/fields/{id}',
  operationId: 'getField',
  tags,
  summary: 'Get a field',
  request: { params: IdParams },
  responses: { 200: json(Field, 'The field.') },
})

const update = operation(
  'admin',
  {
    method: 'patch',
    path: '/api/fields/{id}',
    operationId: 'updateField',
    tags,
    summary: 'Update a field',
    description: 'Renaming an option and converting go in chunks. After a 503, repeat the call to finish.',
    request: { params: IdParams, body: jsonBody(FieldUpdate) },
    responses: { 200: json(SavedField, 'The field, and how the stored values fit it.') },
  },
  { recover: recoverField },
)

const remove = operation('admin', {
  method: 'delete',
  path: '/api/fields/{id}',
  operationId: 'deleteField',
  tags,
  summary: 'Delete a field',
  request: { params: IdParams },
  responses: { 204: { description: 'Its values are hidden, and show again when the key is defined again.' } },
})

const stages = operation('viewer', {
  method: 'get',
  path: '/api/stages',
  operationId: 'getStages',
  tags,
  summary: 'Get the lifecycle stages',
  responses: { 200: json(Stages, 'The stages, in order.') },
})

const replace = operation(
  'admin',
  {
    method: 'put',
    path: '/api/stages',
    operationId: 'replaceStages',
    tags,
    summary: 'Replace the lifecycle stages',
    description:
      'A stage that is left out must be empty. One with `renamed_from` keeps its contacts, and its old name keeps working.',
    request: { body: jsonBody(StagesUpdate) },
    responses: { 200: json(Stages, 'The stages, in order.') },
  },
  { isOneCommit: true, recover: getStages },
)

export const fieldRoutes = router()
  .openapi(list, async (c) => c.json(await listFields(c.var.scope, c.req.valid('query')), 200))
  .openapi(create, async (c) => c.json(await createField(c.var.scope, c.req.valid('json')), 201))
  .openapi(get, async (c) => c.json(await getField(c.var.scope, c.req.valid('param').id), 200))
  .openapi(update, async (c) =>
    c.json(await updateField(c.var.scope, c.req.valid('param').id, c.req.valid('json')), 200),
  )
  .openapi(asPut(update, 'putField'), async (c) =>
    c.json(await updateField(c.var.scope, c.req.valid('param').id, c.req.valid('json')), 200),
  )
  .openapi(remove, async (c) => {
    await deleteField(c.var.scope, c.req.valid('param').id)
    return c.body(null, 204)
  })
  .openapi(stages, async (c) => c.json(await getStages(c.var.scope), 200))
  .openapi(replace, async (c) => c.json(await replaceStages(c.var.scope, c.req.valid('json')), 200))
