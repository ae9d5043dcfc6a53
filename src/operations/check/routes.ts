import { json } from '../../http/errors'
import { jsonBody, operation, router } from '../../http/operation'
import { CheckReport, CheckRequest } from './schemas'
import { checkWorkspace } from './service'

const check = operation('admin', {
  method: 'post',
  path: '/api/check',
  operationId: 'checkWorkspace',
  tags: ['Backup'],
  summary: 'Check the counters and indexes',
  description: 'Compares them with the contacts and tags. Call again with `nextCursor` until that is null.',
  request: { body: jsonBody(CheckRequest) },
  responses: { 200: json(CheckReport, 'What this call found wrong, before any repair.') },
})

export const checkRoutes = router().openapi(check, async (c) =>
  c.json(await checkWorkspace(c.var.scope, c.req.valid('json')), 200),
)
