import {
  CreatedWorkspace,
  DatabaseUse,
  Move,
  NewWorkspace,
  Workspace,
  WorkspaceUpdate,
} from '../../directory/workspaces/schemas'
import {
  createWorkspace,
  deleteWorkspace,
  getWorkspace,
  listDatabases,
  listWorkspaces,
  updateWorkspace,
} from '../../directory/workspaces/service'
import { json } from '../../http/errors'
import { fromNote } from '../../http/idempotency'
import { jsonBody, operation, router } from '../../http/operation'
import { PageQuery, pageOf } from '../../platform/pages'
import { IdParams } from '../../platform/schemas'
import { withSharedFields } from '../shared-fields/spread'
import { moveWorkspace } from './move'

const tags = ['Workspaces']

const create = operation(
  'operator',
  {
    method: 'post',
    path: '/api/workspaces',
    operationId: 'createWorkspace',
    tags,
    summary: 'Create a workspace',
    request: { body: jsonBody(NewWorkspace) },
    responses: { 201: json(CreatedWorkspace, 'The workspace and its first key.') },
  },
  { recover: fromNote },
)

const list = operation('operator', {
  method: 'get',
  path: '/api/workspaces',
  operationId: 'listWorkspaces',
  tags,
  summary: 'List workspaces',
  request: { query: PageQuery },
  responses: { 200: json(pageOf(Workspace), 'The workspaces, oldest first.') },
})

const get = operation('operator', {
  method: 'get',
  path: '/api/workspaces/{id}',
  operationId: 'getWorkspace',
  tags,
  summary: 'Get a workspace',
  request: { params: IdParams },
  responses: { 200: json(Workspace, 'The workspace.') },
})

const update = operation('operator', {
  method: 'patch',
  path: '/api/workspaces/{id}',
  operationId: 'updateWorkspace',
  tags,
  summary: 'Rename a workspace',
  request: { params: IdParams, body: jsonBody(WorkspaceUpdate) },
  responses: { 200: json(Workspace, 'The workspace.') },
})

const remove = operation('operator', {
  method: 'delete',
  path: '/api/workspaces/{id}',
  operationId: 'deleteWorkspace',
  tags,
  summary: 'Delete a workspace',
  description: 'Its keys fail at once. Its data goes in chunks; after a 503, repeat the call to finish.',
  request: { params: IdParams },
  responses: { 204: { description: 'The workspace and all it held are gone.' } },
})

const move = operation('operator', {
  method: 'post',
  path: '/api/workspaces/{id}/move',
  operationId: 'moveWorkspace',
  tags,
  summary: 'Move a workspace to another database',
  description:
    'Meanwhile it can be read, and writes get a 503. After a 503, repeat the call; the cron trigger also goes on with it. To call a move off, name the database that the workspace is in.',
  request: { params: IdParams, body: jsonBody(Move) },
  responses: { 200: json(Workspace, 'The workspace, in that database.') },
})

const databases = operation('operator', {
  method: 'get',
  path: '/api/databases',
  operationId: 'listDatabases',
  tags,
  summary: 'List the databases, and how full they are',
  responses: { 200: json(pageOf(DatabaseUse), 'All of them, on one page.') },
})

export const workspaceRoutes = router()
  .openapi(move, async (c) =>
    c.json(await moveWorkspace(c.var.storage, c.req.valid('param').id, c.req.valid('json').database), 200),
  )
  .openapi(databases, async (c) => {
    const data = await listDatabases(c.var.storage)
    return c.json({ data, nextCursor: null, total: data.length }, 200)
  })
  .openapi(create, async (c) =>
    c.json(await withSharedFields(c.var.storage, await createWorkspace(c.var.storage, c.req.valid('json'))), 201),
  )
  .openapi(list, async (c) => c.json(await listWorkspaces(c.var.storage, c.req.valid('query')), 200))
  .openapi(get, async (c) => c.json(await getWorkspace(c.var.storage, c.req.valid('param').id), 200))
  .openapi(update, async (c) =>
    c.json(await updateWorkspace(c.var.storage, c.req.valid('param').id, c.req.valid('json')), 200),
  )
  .openapi(remove, async (c) => {
    await deleteWorkspace(c.var.storage, c.req.valid('param').id)
    return c.body(null, 204)
  })
