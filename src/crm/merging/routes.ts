import { json } from '../../http/errors'
import { jsonBody, operation, router } from '../../http/operation'
import { IdParams } from '../../platform/schemas'
import { getContact } from '../contacts/service'
import { ContactMerge, MergedContact } from './schemas'
import { mergeContacts } from './service'

const merge = operation(
  'member',
  {
    method: 'post',
    path: '/api/contacts/{id}/merge',
    operationId: 'mergeContacts',
    tags: ['Contacts'],
    summary: 'Merge contacts into this one',
    description:
      'It keeps its own values, and gains their addresses, tags, timelines, messages and opt-outs. Their ids stand for it from then on.',
    request: { params: IdParams, body: jsonBody(ContactMerge) },
    responses: { 200: json(MergedContact, 'The surviving contact.') },
  },
  { isOneCommit: true, recover: getContact },
)

export const mergeRoutes = router().openapi(merge, async (c) =>
  c.json(await mergeContacts(c.var.scope, c.req.valid('param').id, c.req.valid('json')), 200),
)
