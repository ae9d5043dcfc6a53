import type { TypedResponse } from 'hono'
import type { JSONParsed } from 'hono/utils/types'
import { sendFile } from '../../http/download'
import { json } from '../../http/errors'
import { operation, router } from '../../http/operation'
import { IdParams } from '../../platform/schemas'
import { eraseContact } from './erase'
import { personalData } from './personal-data'
import { PersonalData } from './schemas'

const tags = ['Privacy']

const erase = operation(
  'member',
  {
    method: 'post',
    path: '/api/contacts/{id}/erase',
    operationId: 'eraseContact',
    tags,
    summary: 'Erase a person',
    description:
      'Deletes the contact, and also the imports, exports, sandbox messages and stored answers that may hold them. Their opt-outs stay.',
    request: { params: IdParams },
    responses: { 204: { description: 'They are erased.' } },
  },
  { isOneCommit: true },
)

// Not for viewers: a message in the sandbox holds a link that changes its contact's consent.
const read = operation('member', {
  method: 'get',
  path: '/api/contacts/{id}/data',
  operationId: 'getPersonalData',
  tags,
  summary: 'Get everything that is held about a person',
  request: { params: IdParams },
  responses: { 200: json(PersonalData, 'All of it, streamed.') },
})

export const privacyRoutes = router()
  .openapi(erase, async (c) => {
    await eraseContact(c.var.scope, c.req.valid('param').id)
    return c.body(null, 204)
  })
  .openapi(read, async (c) => {
    const response = sendFile(c, await personalData(c.var.scope, c.req.valid('param').id))
    // Hono cannot tell that a stream is JSON of this shape.
    return response as Response & TypedResponse<JSONParsed<PersonalData>, 200, 'json'>
  })
