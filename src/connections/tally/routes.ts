import { z } from '@hono/zod-openapi'
import { operation, router, SIGNED_BODY } from '../../http/operation'
import { Id } from '../../platform/schemas'
import { takeInTally } from './service'

const tags = ['Intake']

const tally = operation('signed', {
  method: 'post',
  path: '/api/intake/tally/{workspaceId}',
  operationId: 'takeInTally',
  tags,
  summary: 'Take in a Tally form submission',
  description: 'For Tally to call, with `Tally-Signature`. The signing secret and the tags are in the settings.',
  request: { params: z.object({ workspaceId: Id }), body: SIGNED_BODY },
  responses: { 204: { description: 'The submission is stored, by this delivery or an earlier one.' } },
})

export const intakeRoutes = router().openapi(tally, async (c) => {
  await takeInTally(c.var.scope, await c.req.text(), c.req.header('Tally-Signature') ?? '')
  return c.body(null, 204)
})
