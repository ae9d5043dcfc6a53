import { json } from '../../http/errors'
import { fromNote } from '../../http/idempotency'
import { jsonBody, operation, router } from '../../http/operation'
import { pageOf } from '../../platform/pages'
import { IdParams } from '../../platform/schemas'
import { Interaction, InteractionParams, InteractionUpdate, NewInteraction, TimelineQuery } from './schemas'
import { createInteraction, deleteInteraction, listInteractions, updateInteraction } from './service'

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

const update = operation(
  'member',
  {
    method: 'patch',
    path: '/api/contacts/{id}/interactions/{interactionId}',
    operationId: 'updateInteraction',
    tags,
    summary: 'Correct an interaction',
    description: 'A field left out is unchanged. What Tagbook has recorded itself cannot be changed.',
    request: { params: InteractionParams, body: jsonBody(InteractionUpdate) },
    responses: { 200: json(Interaction, 'The interaction.') },
  },
  { recover: fromNote },
)

const remove = operation('member', {
  method: 'delete',
  path: '/api/contacts/{id}/interactions/{interactionId}',
  operationId: 'deleteInteraction',
  tags,
  summary: 'Delete an interaction',
  request: { params: InteractionParams },
  responses: { 204: { description: 'The interaction is gone.' } },
})

export const timelineRoutes = router()
  .openapi(update, async (c) => {
    const { id, interactionId } = c.req.valid('param')
    return c.json(await updateInteraction(c.var.scope, id, interactionId, c.req.valid('json')), 200)
  })
  .openapi(remove, async (c) => {
    const { id, interactionId } = c.req.valid('param')
    await deleteInteraction(c.var.scope, id, interactionId)
    return c.body(null, 204)
  })
  .openapi(create, async (c) => c.json(await createInteraction(c.var.scope, c.req.valid('json')), 201))
  .openapi(list, async (c) =>
    c.json(await listInteractions(c.var.scope, c.req.valid('param').id, c.req.valid('query')), 200),
  )
