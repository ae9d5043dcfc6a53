import { file, sendFile } from '../../http/download'
import { json } from '../../http/errors'
import { jsonBody, operation, router } from '../../http/operation'
import { WORKBOOK_TYPE } from '../../platform/files/workbook'
import { PageQuery, pageOf } from '../../platform/pages'
import { IdParams } from '../../platform/schemas'
import { Export, ExportQuery, NewExport } from './schemas'
import {
  cancelExport,
  createExport,
  deleteExport,
  downloadExport,
  getExport,
  listExports,
  streamExport,
} from './service'

const tags = ['Exports']
const JOBS = { needsJobs: true }
const FILE = file('The contacts, oldest first.', 'text/csv', 'application/x-ndjson', 'text/vcard', WORKBOOK_TYPE)

const stream = operation('viewer', {
  method: 'get',
  path: '/api/contacts/export',
  operationId: 'streamExport',
  tags,
  summary: 'Export contacts as a stream',
  description: 'If it fails midway, the file ends in a line starting `ERROR:` and the connection is broken off.',
  request: { query: ExportQuery },
  responses: { 200: FILE },
})

const create = operation(
  'member',
  {
    method: 'post',
    path: '/api/exports',
    operationId: 'createExport',
    tags,
    summary: 'Export contacts as a job',
    request: { body: jsonBody(NewExport) },
    responses: { 202: json(Export, 'The export is running.') },
  },
  { ...JOBS, recover: getExport },
)

const list = operation(
  'viewer',
  {
    method: 'get',
    path: '/api/exports',
    operationId: 'listExports',
    tags,
    summary: 'List exports',
    request: { query: PageQuery },
    responses: { 200: json(pageOf(Export), 'The exports, newest first.') },
  },
  JOBS,
)

const get = operation(
  'viewer',
  {
    method: 'get',
    path: '/api/exports/{id}',
    operationId: 'getExport',
    tags,
    summary: 'Get an export and its progress',
    request: { params: IdParams },
    responses: { 200: json(Export, 'The export.') },
  },
  JOBS,
)

const cancel = operation(
  'member',
  {
    method: 'post',
    path: '/api/exports/{id}/cancel',
    operationId: 'cancelExport',
    tags,
    summary: 'Cancel an export',
    request: { params: IdParams },
    responses: { 200: json(Export, 'The export, which has no file.') },
  },
  JOBS,
)

const remove = operation(
  'member',
  {
    method: 'delete',
    path: '/api/exports/{id}',
    operationId: 'deleteExport',
    tags,
    summary: 'Delete an export, with its file',
    description: 'One that is running stops.',
    request: { params: IdParams },
    responses: { 204: { description: 'The export is gone.' } },
  },
  JOBS,
)

const download = operation(
  'viewer',
  {
    method: 'get',
    path: '/api/exports/{id}/download',
    operationId: 'downloadExport',
    tags,
    summary: 'Download a completed export',
    request: { params: IdParams },
    responses: { 200: FILE },
  },
  JOBS,
)

export const streamedExportRoutes = router().openapi(stream, async (c) =>
  sendFile(c, await streamExport(c.var.scope, c.req.valid('query'))),
)

export const exportRoutes = router()
  .openapi(create, async (c) => c.json(await createExport(c.var.scope, c.req.valid('json')), 202))
  .openapi(list, async (c) => c.json(await listExports(c.var.scope, c.req.valid('query')), 200))
  .openapi(get, async (c) => c.json(await getExport(c.var.scope, c.req.valid('param').id), 200))
  .openapi(cancel, async (c) => c.json(await cancelExport(c.var.scope, c.req.valid('param').id), 200))
  .openapi(remove, async (c) => {
    await deleteExport(c.var.scope, c.req.valid('param').id)
    return c.body(null, 204)
  })
  .openapi(download, async (c) => sendFile(c, await downloadExport(c.var.scope, c.req.valid('param').id)))
