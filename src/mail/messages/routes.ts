import { z } from '@hono/zod-openapi'
import { json } from '../../http/errors'
import { jsonBody, operation, router, SIGNED_BODY } from '../../http/operation'
import { Id, IdParams } from '../../platform/schemas'
import { takeInReport } from './reports'
import { Message, NewMessage } from './schemas'
import { getMessage, sendMessage } from './service'

const tags = ['Messages']

const REPORT = { params: z.object({ workspaceId: Id }), body: SIGNED_BODY }
const TAKEN = { 204: { description: 'It is recorded, or is about no message of this workspace.' } }

const send = operation(
  'admin',
  {
    method: 'post',
    path: '/api/contacts/{id}/messages',
    operationId: 'sendMessage',
    tags,
    summary: 'Send one message to a contact',
    description: 'A contact that has opted out is a 409.',
    request: { params: IdParams, body: jsonBody(NewMessage) },
    responses: { 201: json(Message, 'The message. Its status says whether the provider has taken it.') },
  },
  { recover: getMessage },
)

const get = operation('viewer', {
  method: 'get',
  path: '/api/messages/{id}',
  operationId: 'getMessage',
  tags,
  summary: 'Get what became of a message',
  request: { params: IdParams },
  responses: { 200: json(Message, 'The message.') },
})

const resend = operation('signed', {
  method: 'post',
  path: '/api/intake/resend/{workspaceId}',
  operationId: 'takeInResend',
  tags,
  summary: 'Take in an event from Resend',
  description: 'For Resend to call. Its signing secret is `mail.webhook_secret` in the settings.',
  request: REPORT,
  responses: TAKEN,
})

const mailerSend = operation('signed', {
  method: 'post',
  path: '/api/intake/mailersend/{workspaceId}',
  operationId: 'takeInMailerSend',
  tags,
  summary: 'Take in an event from MailerSend',
  description:
    'For MailerSend to call, with version 2 of its payloads. Its signing secret is `mail.webhook_secret` in the settings.',
  request: REPORT,
  responses: TAKEN,
})

export const messageRoutes = router()
  .openapi(send, async (c) => c.json(await sendMessage(c.var.scope, c.req.valid('param').id, c.req.valid('json')), 201))
  .openapi(get, async (c) => c.json(await getMessage(c.var.scope, c.req.valid('param').id), 200))
  .openapi(resend, async (c) => {
    await takeInReport(c.var.scope, 'resend', await c.req.text(), c.req.raw.headers)
    return c.body(null, 204)
  })
  .openapi(mailerSend, async (c) => {
    await takeInReport(c.var.scope, 'mailersend', await c.req.text(), c.req.raw.headers)
    return c.body(null, 204)
  })
