import { file, sendFile } from '../../http/download'
import { json } from '../../http/errors'
import { FILE_BODY, operation, router } from '../../http/operation'
import { exportOptOuts } from './export'
import { importOptOuts } from './import'
import { OptOutImport, OptOutUpload } from './schemas'

const tags = ['Consent']

const download = operation('viewer', {
  method: 'get',
  path: '/api/opt-outs/export',
  operationId: 'exportOptOuts',
  tags,
  summary: 'Export every opt-out, as a suppression list',
  description:
    'Addresses without a contact are included. If it fails midway, the file ends in a line starting `ERROR:`.',
  responses: { 200: file('The columns are `email`, `reason`, `created_at` and `contact_id`.', 'text/csv') },
})

const upload = operation('member', {
  method: 'post',
  path: '/api/opt-outs/import',
  operationId: 'importOptOuts',
  tags,
  summary: 'Import a suppression list',
  description:
    'Opts out every address in the file. It creates no contact and lifts no opt-out. After a 503, repeat the call.',
  request: { query: OptOutUpload, body: FILE_BODY },
  responses: { 200: json(OptOutImport, 'What was read.') },
})

export const suppressionRoutes = router()
  .openapi(download, async (c) => sendFile(c, await exportOptOuts(c.var.scope)))
  .openapi(upload, async (c) => c.json(await importOptOuts(c.var.scope, c.var.upload, c.req.valid('query')), 200))
