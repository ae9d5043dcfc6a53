import { json } from '../../http/errors'
import { asPut, jsonBody, operation, router } from '../../http/operation'
import { pageOf } from '../../platform/pages'
import { IdParams } from '../../platform/schemas'
import { NewTag, Tag, TagMerge, TagQuery, TagUpdate } from './schemas'
import { createTag, deleteTag, getTag, listTags, mergeTags, updateTag } from './service'

const tags = ['Tags']

const list = operation('viewer', {
  method: 'get',
  path: '/api/tags',
  operationId: 'listTags',
  tags,
  summary: 'List tags',
  request: { query: TagQuery },
  responses: { 200: json(pageOf(Tag), 'The tags, by name.') },
})

const create = operation(
  'member',
  {
    method: 'post',
    path: '/api/tags',
    operationId: 'createTag',
    tags,
    summary: 'Create a tag',
    request: { body: jsonBody(NewTag) },
    responses: { 201: json(Tag, 'The tag.') },
  },
  { recover: getTag },
)

const get = operation('viewer', {
  method: 'get',
  path: '/api/tags/{id}',
  operationId: 'getTag',
  tags,
  summary: 'Get a tag',
  request: { params: IdParams },
  responses: { 200: json(Tag, 'The tag.') },
})

const update = operation(
  'member',
  {
    method: 'patch',
    path: '/api/tags/{id}',
    operationId: 'updateTag',
    tags,
    summary: 'Update a tag',
    description: 'A field left out is unchanged, and null clears it.',
    request: { params: IdParams, body: jsonBody(TagUpdate) },
    responses: { 200: json(Tag, 'The tag.') },
  },
  { isOneCommit: true, recover: getTag },
)

const remove = operation('member', {
  method: 'delete',
  path: '/api/tags/{id}',
  operationId: 'deleteTag',
  tags,
  summary: 'Delete a tag',
  description: 'A large tag goes in chunks; after a 503, repeat the call to finish.',
  request: { params: IdParams },
  responses: { 204: { description: 'The tag and its assignments are gone.' } },
})

const merge = operation('member', {
  method: 'post',
  path: '/api/tags/{id}/merge',
  operationId: 'mergeTags',
  tags,
  summary: 'Merge other tags into a tag',
  description: "The sources' contacts get this tag, and the sources' ids stand for it in filters. Safe to repeat.",
  request: { params: IdParams, body: jsonBody(TagMerge) },
  responses: { 200: json(Tag, 'The tag.') },
})

export const tagRoutes = router()
  .openapi(list, async (c) => c.json(await listTags(c.var.scope, c.req.valid('query')), 200))
  .openapi(create, async (c) => c.json(await createTag(c.var.scope, c.req.valid('json')), 201))
  .openapi(get, async (c) => c.json(await getTag(c.var.scope, c.req.valid('param').id), 200))
  .openapi(update, async (c) => c.json(await updateTag(c.var.scope, c.req.valid('param').id, c.req.valid('json')), 200))
  .openapi(asPut(update, 'putTag'), async (c) =>
    c.json(await updateTag(c.var.scope, c.req.valid('param').id, c.req.valid('json')), 200),
  )
  .openapi(remove, async (c) => {
    await deleteTag(c.var.scope, c.req.valid('param').id)
    return c.body(null, 204)
  })
  .openapi(merge, async (c) =>
    c.json(await mergeTags(c.var.scope, c.req.valid('param').id, c.req.valid('json').source_ids), 200),
  )
