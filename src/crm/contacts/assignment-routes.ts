import { z } from '@hono/zod-openapi'
import { json } from '../../http/errors'
import { jsonBody, operation, router } from '../../http/operation'
import { Id, IdParams } from '../../platform/schemas'
import { Contact, TagsToAdd } from './schemas'
import { addTags, changeTag, getContact } from './service'

const tags = ['Assignments']
const Pair = z.object({ tagId: Id, contactId: Id })
const WITHOUT_TAG = { 204: { description: 'The contact does not have the tag, whether or not it had.' } }

const assign = operation(
  'member',
  {
    method: 'post',
    path: '/api/tags/{tagId}/contacts/{contactId}',
    operationId: 'assignTag',
    tags,
    summary: 'Put a tag on a contact',
    request: { params: Pair },
    responses: { 204: { description: 'The contact has the tag, whether or not it had.' } },
  },
  { isOneCommit: true },
)

const unassign = operation(
  'member',
  {
    method: 'delete',
    path: '/api/tags/{tagId}/contacts/{contactId}',
    operationId: 'unassignTag',
    tags,
    summary: 'Take a tag off a contact',
    request: { params: Pair },
    responses: WITHOUT_TAG,
  },
  { isOneCommit: true },
)

const add = operation(
  'member',
  {
    method: 'post',
    path: '/api/contacts/{id}/tags',
    operationId: 'addContactTags',
    tags,
    summary: 'Add tags to a contact, by id or name',
    request: { params: IdParams, body: jsonBody(TagsToAdd) },
    responses: { 200: json(Contact, 'The contact.') },
  },
  { isOneCommit: true, recover: getContact },
)

const remove = operation(
  'member',
  {
    method: 'delete',
    path: '/api/contacts/{id}/tags/{tagId}',
    operationId: 'removeContactTag',
    tags,
    summary: "Remove one of a contact's tags",
    request: { params: IdParams.extend({ tagId: Id }) },
    responses: WITHOUT_TAG,
  },
  { isOneCommit: true },
)

export const assignmentRoutes = router()
  .openapi(assign, async (c) => {
    const { contactId, tagId } = c.req.valid('param')
    await changeTag(c.var.scope, 'add', contactId, tagId)
    return c.body(null, 204)
  })
  .openapi(unassign, async (c) => {
    const { contactId, tagId } = c.req.valid('param')
    await changeTag(c.var.scope, 'remove', contactId, tagId)
    return c.body(null, 204)
  })
  .openapi(add, async (c) => c.json(await addTags(c.var.scope, c.req.valid('param').id, c.req.valid('json')), 200))
  .openapi(remove, async (c) => {
    const { id, tagId } = c.req.valid('param')
    await changeTag(c.var.scope, 'remove', id, tagId)
    return c.body(null, 204)
  })
