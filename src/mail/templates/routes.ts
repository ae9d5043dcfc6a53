import { NameQuery } from '../../crm/name-query'
import { json } from '../../http/errors'
import { asPut, jsonBody, operation, router } from '../../http/operation'
import { pageOf } from '../../platform/pages'
import { IdParams } from '../../platform/schemas'
import { NewTemplate, Rendered, Template, TemplateDraft, TemplateUpdate } from './schemas'
import { createTemplate, deleteTemplate, getTemplate, listTemplates, previewTemplate, updateTemplate } from './service'

const tags = ['Templates']

const list = operation('viewer', {
  method: 'get',
  path: '/api/templates',
  operationId: 'listTemplates',
  tags,
  summary: 'List templates',
  request: { query: NameQuery },
  responses: { 200: json(pageOf(Template), 'The templates, newest first.') },
})

const create = operation(
  'member',
  {
    method: 'post',
    path: '/api/templates',
    operationId: 'createTemplate',
    tags,
    summary: 'Create a template',
    request: { body: jsonBody(NewTemplate) },
    responses: { 201: json(Template, 'The template.') },
  },
  { recover: getTemplate },
)

const get = operation('viewer', {
  method: 'get',
  path: '/api/templates/{id}',
  operationId: 'getTemplate',
  tags,
  summary: 'Get a template',
  request: { params: IdParams },
  responses: { 200: json(Template, 'The template.') },
})

const update = operation('member', {
  method: 'patch',
  path: '/api/templates/{id}',
  operationId: 'updateTemplate',
  tags,
  summary: 'Update a template',
  request: { params: IdParams, body: jsonBody(TemplateUpdate) },
  responses: { 200: json(Template, 'The template.') },
})

const remove = operation('member', {
  method: 'delete',
  path: '/api/templates/{id}',
  operationId: 'deleteTemplate',
  tags,
  summary: 'Delete a template',
  request: { params: IdParams },
  responses: { 204: { description: 'The template is gone.' } },
})

const preview = operation(
  'viewer',
  {
    method: 'post',
    path: '/api/templates/preview',
    operationId: 'previewTemplate',
    tags,
    summary: 'Render a template',
    request: { body: jsonBody(TemplateDraft) },
    responses: { 200: json(Rendered, 'The message. Its unsubscribe link stands for no one.') },
  },
  { onlyReads: true },
)

export const templateRoutes = router()
  .openapi(preview, async (c) => c.json(await previewTemplate(c.var.scope, c.req.valid('json')), 200))
  .openapi(list, async (c) => c.json(await listTemplates(c.var.scope, c.req.valid('query')), 200))
  .openapi(create, async (c) => c.json(await createTemplate(c.var.scope, c.req.valid('json')), 201))
  .openapi(get, async (c) => c.json(await getTemplate(c.var.scope, c.req.valid('param').id), 200))
  .openapi(update, async (c) =>
    c.json(await updateTemplate(c.var.scope, c.req.valid('param').id, c.req.valid('json')), 200),
  )
  .openapi(asPut(update, 'putTemplate'), async (c) =>
    c.json(await updateTemplate(c.var.scope, c.req.valid('param').id, c.req.valid('json')), 200),
  )
  .openapi(remove, async (c) => {
    await deleteTemplate(c.var.scope, c.req.valid('param').id)
    return c.body(null, 204)
  })
