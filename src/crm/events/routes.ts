import { json } from '../../http/errors'
import { operation, router } from '../../http/operation'
import { EventPage, EventQuery } from './schemas'
import { listEvents } from './service'

const list = operation('viewer', {
  method: 'get',
  path: '/api/events',
  operationId: 'listEvents',
  tags: ['Events'],
  summary: 'Read the audit log, or follow it as a feed',
  description: 'An event is stored in the same transaction as its change. A page of large events may be short.',
  request: { query: EventQuery },
  responses: { 200: json(EventPage, 'Who did what to which, and when.') },
})

export const eventRoutes = router().openapi(list, async (c) =>
  c.json(await listEvents(c.var.scope, c.req.valid('query')), 200),
)
