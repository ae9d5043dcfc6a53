import { z } from '@hono/zod-openapi'
import { json } from '../../http/errors'
import { asPut, jsonBody, operation, router } from '../../http/operation'
import { pageOf } from '../../platform/pages'
import { IdParams } from '../../platform/schemas'
import { Facets, FacetsQuery } from './facets/schemas'
import { getFacets } from './facets/service'
import { ContactQuery, FilterQuery } from './filter/schemas'
import { countContacts, listContacts } from './list'
import { Contact, ContactUpdate, NewContact, StageMove } from './schemas'
import { createContact, deleteContact, getContact, moveToStage, updateContact } from './service'

const tags = ['Contacts']

const list = operation('viewer', {
  method: 'get',
  path: '/api/contacts',
  operationId: 'listContacts',
  tags,
  summary: 'List contacts',
  description: 'The parts of the filter combine by AND. A list is comma-separated or repeated.',
  request: { query: ContactQuery },
  responses: { 200: json(pageOf(Contact), 'The contacts that the filter selects.') },
})

const count = operation('viewer', {
  method: 'get',
  path: '/api/contacts/count',
  operationId: 'countContacts',
  tags,
  summary: 'Count contacts',
  request: { query: FilterQuery },
  responses: { 200: json(z.object({ total: z.int() }), 'How many contacts the filter selects. Exact.') },
})

const facets = operation('viewer', {
  method: 'get',
  path: '/api/contacts/facets',
  operationId: 'getContactFacets',
  tags,
  summary: 'Count contacts by tag, stage, consent or field',
  request: { query: FacetsQuery },
  responses: { 200: json(Facets, 'How the contacts that the filter selects divide up. Exact.') },
})

const create = operation(
  'member',
  {
    method: 'post',
    path: '/api/contacts',
    operationId: 'createContact',
    tags,
    summary: 'Create a contact',
    request: { body: jsonBody(NewContact) },
    responses: { 201: json(Contact, 'The contact.') },
  },
  { recover: getContact },
)

const get = operation('viewer', {
  method: 'get',
  path: '/api/contacts/{id}',
  operationId: 'getContact',
  tags,
  summary: 'Get a contact',
  request: { params: IdParams },
  responses: { 200: json(Contact, 'The contact.') },
})

const update = operation(
  'member',
  {
    method: 'patch',
    path: '/api/contacts/{id}',
    operationId: 'updateContact',
    tags,
    summary: 'Update a contact',
    description:
      'A field left out is unchanged, null clears it, `custom_fields` merges by key, and `tags` replaces the set.',
    request: { params: IdParams, body: jsonBody(ContactUpdate) },
    responses: { 200: json(Contact, 'The contact.') },
  },
  { isOneCommit: true, recover: getContact },
)

const remove = operation('member', {
  method: 'delete',
  path: '/api/contacts/{id}',
  operationId: 'deleteContact',
  tags,
  summary: 'Delete a contact',
  request: { params: IdParams },
  responses: { 204: { description: 'The contact is gone.' } },
})

const move = operation(
  'member',
  {
    method: 'post',
    path: '/api/contacts/{id}/stage',
    operationId: 'moveContactToStage',
    tags,
    summary: "Change a contact's stage",
    description: 'Who did it, when and why goes on the timeline.',
    request: { params: IdParams, body: jsonBody(StageMove) },
    responses: { 200: json(Contact, 'The contact.') },
  },
  { isOneCommit: true, recover: getContact },
)

export const contactRoutes = router()
  .openapi(move, async (c) => c.json(await moveToStage(c.var.scope, c.req.valid('param').id, c.req.valid('json')), 200))
  .openapi(list, async (c) => c.json(await listContacts(c.var.scope, c.req.valid('query')), 200))
  .openapi(count, async (c) => c.json({ total: await countContacts(c.var.scope, c.req.valid('query')) }, 200))
  .openapi(facets, async (c) => c.json(await getFacets(c.var.scope, c.req.valid('query')), 200))
  .openapi(create, async (c) => c.json(await createContact(c.var.scope, c.req.valid('json')), 201))
  .openapi(get, async (c) => c.json(await getContact(c.var.scope, c.req.valid('param').id), 200))
  .openapi(update, async (c) =>
    c.json(await updateContact(c.var.scope, c.req.valid('param').id, c.req.valid('json')), 200),
  )
  .openapi(asPut(update, 'putContact'), async (c) =>
    c.json(await updateContact(c.var.scope, c.req.valid('param').id, c.req.valid('json')), 200),
  )
  .openapi(remove, async (c) => {
    await deleteContact(c.var.scope, c.req.valid('param').id)
    return c.body(null, 204)
  })
