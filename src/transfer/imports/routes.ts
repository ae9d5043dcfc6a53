import { file, sendFile } from '../../http/download'
import { json } from '../../http/errors'
import { FILE_BODY, jsonBody, operation, router } from '../../http/operation'
import { PageQuery, pageOf } from '../../platform/pages'
import { IdParams } from '../../platform/schemas'
import { Confirmation, Import, UploadQuery } from './schemas'
import {
  cancelImport,
  confirmImport,
  createImport,
  deleteImport,
  downloadFailedRows,
  dryRunImport,
  getImport,
  listImports,
} from './service'

const tags = ['Imports']
const JOBS = { needsJobs: true }

const create = operation(
  'member',
  {
    method: 'post',
    path: '/api/imports',
    operationId: 'createImport',
    tags,
    summary: 'Upload a file of contacts',
    description:
      'CSV, TSV, vCard, NDJSON or an Excel workbook, or a .zip or .gz of those, as the form field `file` or as the whole body. Nothing is imported until it is confirmed.',
    request: {
      query: UploadQuery,
      body: FILE_BODY,
    },
    responses: { 201: json(Import, 'The import, with a preview and a suggested mapping.') },
  },
  { ...JOBS, recover: getImport },
)

const confirm = operation(
  'member',
  {
    method: 'post',
    path: '/api/imports/{id}/confirm',
    operationId: 'confirmImport',
    tags,
    summary: 'Start an import',
    request: { params: IdParams, body: { ...jsonBody(Confirmation), required: false } },
    responses: { 202: json(Import, 'The import is running.') },
  },
  { ...JOBS, recover: getImport },
)

const dryRun = operation(
  'member',
  {
    method: 'post',
    path: '/api/imports/{id}/dry-run',
    operationId: 'dryRunImport',
    tags,
    summary: 'Find out what an import would do',
    description:
      'It takes the body of a confirmation, and changes no contact. For a large file, poll the import while `dry_run.status` is `running`.',
    request: { params: IdParams, body: { ...jsonBody(Confirmation), required: false } },
    responses: { 200: json(Import, 'The import, which is still pending, with its `dry_run`.') },
  },
  { ...JOBS, recover: getImport },
)

const list = operation(
  'viewer',
  {
    method: 'get',
    path: '/api/imports',
    operationId: 'listImports',
    tags,
    summary: 'List imports',
    request: { query: PageQuery },
    responses: { 200: json(pageOf(Import), 'The imports, newest first.') },
  },
  JOBS,
)

const get = operation(
  'viewer',
  {
    method: 'get',
    path: '/api/imports/{id}',
    operationId: 'getImport',
    tags,
    summary: 'Get an import and its progress',
    request: { params: IdParams },
    responses: { 200: json(Import, 'The import.') },
  },
  JOBS,
)

const cancel = operation(
  'member',
  {
    method: 'post',
    path: '/api/imports/{id}/cancel',
    operationId: 'cancelImport',
    tags,
    summary: 'Cancel an import',
    description: 'The rows that it has imported stay.',
    request: { params: IdParams },
    responses: { 200: json(Import, 'The import, with its final counts.') },
  },
  JOBS,
)

const remove = operation(
  'member',
  {
    method: 'delete',
    path: '/api/imports/{id}',
    operationId: 'deleteImport',
    tags,
    summary: 'Delete an import, with its file',
    description: 'One that is running stops. The contacts that it has imported stay.',
    request: { params: IdParams },
    responses: { 204: { description: 'The import is gone.' } },
  },
  JOBS,
)

const errors = operation(
  'viewer',
  {
    method: 'get',
    path: '/api/imports/{id}/errors',
    operationId: 'downloadFailedRows',
    tags,
    summary: 'Download the failed rows',
    request: { params: IdParams },
    responses: { 200: file('Each row with its line and reason. Correct it, and upload it again.', 'text/csv') },
  },
  JOBS,
)

export const importRoutes = router()
  .openapi(create, async (c) =>
    c.json(
      await createImport(c.var.scope, c.var.upload, c.req.valid('query'), {
        ...c.env,
        isAdmin: c.var.role === 'admin',
      }),
      201,
    ),
  )
  .openapi(dryRun, async (c) => {
    const order = { confirmation: c.req.valid('json'), isAdmin: c.var.role === 'admin' }
    return c.json(await dryRunImport(c.var.scope, c.req.valid('param').id, order), 200)
  })
  .openapi(confirm, async (c) => {
    const order = { confirmation: c.req.valid('json'), isAdmin: c.var.role === 'admin' }
    return c.json(await confirmImport(c.var.scope, c.req.valid('param').id, order), 202)
  })
  .openapi(list, async (c) => c.json(await listImports(c.var.scope, c.req.valid('query')), 200))
  .openapi(get, async (c) => c.json(await getImport(c.var.scope, c.req.valid('param').id), 200))
  .openapi(cancel, async (c) => c.json(await cancelImport(c.var.scope, c.req.valid('param').id), 200))
  .openapi(remove, async (c) => {
    await deleteImport(c.var.scope, c.req.valid('param').id)
    return c.body(null, 204)
  })
  .openapi(errors, async (c) => sendFile(c, await downloadFailedRows(c.var.scope, c.req.valid('param').id)))
