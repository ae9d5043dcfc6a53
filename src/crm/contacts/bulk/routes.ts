import { z } from '@hono/zod-openapi'
import { json } from '../../../http/errors'
import { jsonBody, operation, router } from '../../../http/operation'
import { MAX_BULK_BODY_BYTES } from '../limits'
import { bulkDelete, bulkStage, bulkTag } from './actions'
import { BulkDelete, BulkStage, BulkStageResult, BulkTag, BulkTagResult, BulkUpsert, BulkUpsertResult } from './schemas'
import { upsertContacts } from './upsert'

const tags = ['Bulk']
const LARGE_BODY = { maxBodyBytes: MAX_BULK_BODY_BYTES }
const IN_CHUNKS = 'Give `ids` or a `filter`. The work goes in chunks; after a 503, repeat the call to finish.'

const upsert = operation(
  'member',
  {
    method: 'post',
    path: '/api/contacts/bulk',
    operationId: 'upsertContacts',
    tags,
    summary: 'Create or update contacts by email',
    description: 'A bad contact fails alone. Tags are only added, and no one is re-subscribed. Safe to repeat.',
    request: { body: jsonBody(BulkUpsert) },
    responses: { 200: json(BulkUpsertResult, 'Every contact is counted once: created, updated or in `errors`.') },
  },
  LARGE_BODY,
)

const tag = operation(
  'member',
  {
    method: 'post',
    path: '/api/contacts/bulk-tag',
    operationId: 'bulkTag',
    tags,
    summary: 'Add and remove tags on many contacts',
    description: IN_CHUNKS,
    request: { body: jsonBody(BulkTag) },
    responses: { 200: json(BulkTagResult, 'What changed.') },
  },
  LARGE_BODY,
)

const remove = operation(
  'member',
  {
    method: 'post',
    path: '/api/contacts/bulk-delete',
    operationId: 'bulkDelete',
    tags,
    summary: 'Delete many contacts',
    description: IN_CHUNKS,
    request: { body: jsonBody(BulkDelete) },
    responses: { 200: json(z.object({ deleted: z.int() }), 'How many were deleted.') },
  },
  LARGE_BODY,
)

const move = operation(
  'member',
  {
    method: 'post',
    path: '/api/contacts/bulk-stage',
    operationId: 'bulkStage',
    tags,
    summary: 'Change the stage of many contacts',
    description: IN_CHUNKS,
    request: { body: jsonBody(BulkStage) },
    responses: { 200: json(BulkStageResult, 'What changed.') },
  },
  LARGE_BODY,
)

export const bulkRoutes = router()
  .openapi(move, async (c) => c.json(await bulkStage(c.var.scope, c.req.valid('json')), 200))
  .openapi(upsert, async (c) => {
    const { created, updated, errors } = await upsertContacts(c.var.scope, c.req.valid('json').contacts)
    return c.json({ created: created.length, updated: updated.length, errors }, 200)
  })
  .openapi(tag, async (c) => c.json(await bulkTag(c.var.scope, c.req.valid('json')), 200))
  .openapi(remove, async (c) => c.json({ deleted: await bulkDelete(c.var.scope, c.req.valid('json')) }, 200))
