import { json } from '../../http/errors'
import { asPut, jsonBody, operation, router } from '../../http/operation'
import { pageOf } from '../../platform/pages'
import { IdParams } from '../../platform/schemas'
import { NameQuery } from '../name-query'
import { NewSegment, Segment, SegmentDraft, SegmentPreview, SegmentUpdate } from './schemas'
import { createSegment, deleteSegment, getSegment, listSegments, previewSegment, updateSegment } from './service'

const tags = ['Segments']

const list = operation('viewer', {
  method: 'get',
  path: '/api/segments',
  operationId: 'listSegments',
  tags,
  summary: 'List segments',
  request: { query: NameQuery },
  responses: { 200: json(pageOf(Segment), 'The segments, newest first.') },
})

const create = operation(
  'member',
  {
    method: 'post',
    path: '/api/segments',
    operationId: 'createSegment',
    tags,
    summary: 'Create a segment',
    description: 'Its members are those that `segment_id` selects in any filter.',
    request: { body: jsonBody(NewSegment) },
    responses: { 201: json(Segment, 'The segment.') },
  },
  { recover: getSegment },
)

const get = operation('viewer', {
  method: 'get',
  path: '/api/segments/{id}',
  operationId: 'getSegment',
  tags,
  summary: 'Get a segment',
  request: { params: IdParams },
  responses: { 200: json(Segment, 'The segment.') },
})

const update = operation(
  'member',
  {
    method: 'patch',
    path: '/api/segments/{id}',
    operationId: 'updateSegment',
    tags,
    summary: 'Update a segment',
    request: { params: IdParams, body: jsonBody(SegmentUpdate) },
    responses: { 200: json(Segment, 'The segment.') },
  },
  { isOneCommit: true, recover: getSegment },
)

const remove = operation('member', {
  method: 'delete',
  path: '/api/segments/{id}',
  operationId: 'deleteSegment',
  tags,
  summary: 'Delete a segment',
  request: { params: IdParams },
  responses: { 204: { description: 'The segment is gone. Its contacts stay.' } },
})

const preview = operation(
  'viewer',
  {
    method: 'post',
    path: '/api/segments/preview',
    operationId: 'previewSegment',
    tags,
    summary: 'Try a filter without saving it',
    request: { body: jsonBody(SegmentDraft) },
    responses: { 200: json(SegmentPreview, 'How many it selects, and some of them.') },
  },
  { onlyReads: true },
)

export const segmentRoutes = router()
  .openapi(preview, async (c) => c.json(await previewSegment(c.var.scope, c.req.valid('json').filter), 200))
  .openapi(list, async (c) => c.json(await listSegments(c.var.scope, c.req.valid('query')), 200))
  .openapi(create, async (c) => c.json(await createSegment(c.var.scope, c.req.valid('json')), 201))
  .openapi(get, async (c) => c.json(await getSegment(c.var.scope, c.req.valid('param').id), 200))
  .openapi(update, async (c) =>
    c.json(await updateSegment(c.var.scope, c.req.valid('param').id, c.req.valid('json')), 200),
  )
  .openapi(asPut(update, 'putSegment'), async (c) =>
    c.json(await updateSegment(c.var.scope, c.req.valid('param').id, c.req.valid('json')), 200),
  )
  .openapi(remove, async (c) => {
    await deleteSegment(c.var.scope, c.req.valid('param').id)
    return c.body(null, 204)
  })
