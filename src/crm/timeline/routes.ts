import { json } from '../../http/errors'
import { fromNote } from '../../http/idempotency'
import { jsonBody, operation, router } from '../../http/operation'
import { pageOf } from '../../platform/pages'
import { IdParams } from '../../platform/schemas'
import { Interaction, NewInteraction, TimelineQuery } from './schemas'
import { createInteraction, listInteractions } from './service'

const tags = ['Timeline']

const create = operation(
  'member',
  {
    method: 'post',
    path: '/api/interactions',
    operationId: 'createInteraction',
    tags,
    summary: 'Log an interaction with a contact',
    request: { body: jsonBody(NewInteraction) },
    responses: { 201: json(Interaction, 'The interaction.') },
  },
  { recover: fromNote },
)

const list = operation('viewer', {
  method: 'get',
  path: '/api/contacts/{id}/interactions',
  operationId: 'listInteractions',
  tags,
  summary: "Read a contact's timeline",
  request: { params: IdParams, query: TimelineQuery },
  responses: { 200: json(pageOf(Interaction), 'The interactions, newest first.') },
})

export const timelineRoutes = router()
  .openapi(create, async (c) => c.json(await createInteraction(c.var.scope, c.req.valid('json')), 201))
  .openapi(list, async (c) =>
    c.json(await listInteractions(c.var.scope, c.req.valid('param').id, c.req.valid('query')), 200),
  )
