import { json } from '../../http/errors'
import { operation, router } from '../../http/operation'
import { Duplicates, DuplicatesQuery } from './schemas'
import { listDuplicates } from './service'

const list = operation('viewer', {
  method: 'get',
  path: '/api/contacts/duplicates',
  operationId: 'listDuplicates',
  tags: ['Contacts'],
  summary: 'List likely duplicates',
  description: 'With a filter, only the contacts that it selects are compared.',
  request: { query: DuplicatesQuery },
  responses: {
    200: json(Duplicates, 'Groups of contacts that may be one person, in the order of their oldest contacts.'),
  },
})

export const duplicateRoutes = router().openapi(list, async (c) =>
  c.json(await listDuplicates(c.var.scope, c.req.valid('query')), 200),
)
