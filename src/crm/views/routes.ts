import { json } from '../../http/errors'
import { jsonBody, operation, router } from '../../http/operation'
import { IdParams } from '../../platform/schemas'
import { NewView, View, Views, ViewUpdate } from './schemas'
import { createView, deleteView, getView, listViews, updateView } from './service'

const tags = ['Views']

const SHARING = 'A signed-in viewer can do this with views of their own. For a shared view it takes the role member.'

const list = operation('viewer', {
  method: 'get',
  path: '/api/views',
  operationId: 'listViews',
  tags,
  summary: "List the saved views of the console's table",
  responses: { 200: json(Views, "Those that are shared, and the user's own, oldest first.") },
})

const create = operation(
  'viewer',
  {
    method: 'post',
    path: '/api/views',
    operationId: 'createView',
    tags,
    summary: 'Save a view',
    description: `${SHARING} By default a user's view is their own, and a key's is shared.`,
    request: { body: jsonBody(NewView) },
    responses: { 201: json(View, 'The view.') },
  },
  { recover: getView },
)

const update = operation(
  'viewer',
  {
    method: 'patch',
    path: '/api/views/{id}',
    operationId: 'updateView',
    tags,
    summary: 'Update a view',
    description: SHARING,
    request: { params: IdParams, body: jsonBody(ViewUpdate) },
    responses: { 200: json(View, 'The view.') },
  },
  { isOneCommit: true, recover: getView },
)

const remove = operation('viewer', {
  method: 'delete',
  path: '/api/views/{id}',
  operationId: 'deleteView',
  tags,
  summary: 'Delete a view',
  description: SHARING,
  request: { params: IdParams },
  responses: { 204: { description: 'The view is gone.' } },
})

export const viewRoutes = router()
  .openapi(list, async (c) => c.json({ data: await listViews(c.var.scope) }, 200))
  .openapi(create, async (c) => c.json(await createView(c.var.scope, c.var.role, c.req.valid('json')), 201))
  .openapi(update, async (c) =>
    c.json(await updateView(c.var.scope, c.var.role, c.req.valid('param').id, c.req.valid('json')), 200),
  )
  .openapi(remove, async (c) => {
    await deleteView(c.var.scope, c.var.role, c.req.valid('param').id)
    return c.body(null, 204)
  })
