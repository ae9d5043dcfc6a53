import { file, sendFile } from '../../http/download'
import { json } from '../../http/errors'
import { fromNote } from '../../http/idempotency'
import { FILE_BODY, operation, router } from '../../http/operation'
import { restore } from './restore'
import { BackupQuery, RestoredWorkspace, RestoreQuery } from './schemas'
import { backUp } from './service'

const tags = ['Backup']

const download = operation('admin', {
  method: 'get',
  path: '/api/backup',
  operationId: 'downloadBackup',
  tags,
  summary: 'Back up the workspace',
  description: 'A whole backup ends in a line with `end`. If it breaks off, ask for the rest with `cursor`.',
  request: { query: BackupQuery },
  responses: { 200: file('The backup, streamed.', 'application/x-ndjson') },
})

const upload = operation(
  'operator',
  {
    method: 'post',
    path: '/api/workspaces/restore',
    operationId: 'restoreWorkspace',
    tags,
    summary: 'Restore a workspace from a backup',
    description:
      'Every id and time is kept. A file that is cut off or damaged restores nothing. After a 503, repeat the call.',
    request: { query: RestoreQuery, body: FILE_BODY },
    responses: { 200: json(RestoredWorkspace, 'The workspace: `active`, or with `more=true` still `restoring`.') },
  },
  { recover: fromNote },
)

export const backupRoutes = router()
  .openapi(download, async (c) => sendFile(c, await backUp(c.var.scope, c.req.valid('query').cursor)))
  .openapi(upload, async (c) => c.json(await restore(c.var.storage, c.var.upload, c.req.valid('query')), 200))
