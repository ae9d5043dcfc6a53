import { NameQuery } from '../../crm/name-query'
import { json } from '../../http/errors'
import { fromNote } from '../../http/idempotency'
import { asPut, jsonBody, operation, router } from '../../http/operation'
import { pageOf } from '../../platform/pages'
import { IdParams } from '../../platform/schemas'
import { Message } from '../messages/schemas'
import { previewCampaign, testCampaign } from './preview'
import {
  Campaign,
  CampaignPreview,
  CampaignUpdate,
  NewCampaign,
  PreviewQuery,
  RecipientQuery,
  SendOrder,
  TestResult,
  TestSend,
} from './schemas'
import {
  cancelCampaign,
  createCampaign,
  deleteCampaign,
  getCampaign,
  listCampaigns,
  listRecipients,
  sendCampaign,
  unscheduleCampaign,
  updateCampaign,
} from './service'

const tags = ['Campaigns']

const list = operation('viewer', {
  method: 'get',
  path: '/api/campaigns',
  operationId: 'listCampaigns',
  tags,
  summary: 'List campaigns',
  request: { query: NameQuery },
  responses: { 200: json(pageOf(Campaign), 'The campaigns, newest first.') },
})

const create = operation(
  'member',
  {
    method: 'post',
    path: '/api/campaigns',
    operationId: 'createCampaign',
    tags,
    summary: 'Create a campaign',
    request: { body: jsonBody(NewCampaign) },
    responses: { 201: json(Campaign, 'The campaign.') },
  },
  { recover: getCampaign },
)

const get = operation('viewer', {
  method: 'get',
  path: '/api/campaigns/{id}',
  operationId: 'getCampaign',
  tags,
  summary: 'Get a campaign',
  request: { params: IdParams },
  responses: { 200: json(Campaign, 'The campaign.') },
})

const update = operation('member', {
  method: 'patch',
  path: '/api/campaigns/{id}',
  operationId: 'updateCampaign',
  tags,
  summary: 'Update a campaign',
  description: 'Only a draft, or one that has failed.',
  request: { params: IdParams, body: jsonBody(CampaignUpdate) },
  responses: { 200: json(Campaign, 'The campaign.') },
})

const remove = operation('member', {
  method: 'delete',
  path: '/api/campaigns/{id}',
  operationId: 'deleteCampaign',
  tags,
  summary: 'Delete a campaign',
  request: { params: IdParams },
  responses: {
    204: { description: "The campaign is gone, with its results. Contacts' timelines keep their entries." },
  },
})

const preview = operation('viewer', {
  method: 'get',
  path: '/api/campaigns/{id}/preview',
  operationId: 'previewCampaign',
  tags,
  summary: 'Preview a campaign',
  request: { params: IdParams, query: PreviewQuery },
  responses: { 200: json(CampaignPreview, 'Who would get it now, who would not, and how it reads.') },
})

const test = operation(
  'admin',
  {
    method: 'post',
    path: '/api/campaigns/{id}/test',
    operationId: 'testCampaign',
    tags,
    summary: 'Send a test of a campaign',
    request: { params: IdParams, body: jsonBody(TestSend) },
    responses: { 200: json(TestResult, 'What became of each message.') },
  },
  { recover: fromNote },
)

const send = operation(
  'admin',
  {
    method: 'post',
    path: '/api/campaigns/{id}/send',
    operationId: 'sendCampaign',
    tags,
    summary: 'Send a campaign, now or later',
    description:
      'Also moves a scheduled campaign, and lets a waiting or failed one go on with those who are still pending.',
    request: { params: IdParams, body: { ...jsonBody(SendOrder), required: false } },
    responses: { 202: json(Campaign, 'It is on its way.') },
  },
  { needsJobs: true, recover: getCampaign },
)

const unschedule = operation('admin', {
  method: 'post',
  path: '/api/campaigns/{id}/unschedule',
  operationId: 'unscheduleCampaign',
  tags,
  summary: 'Make a scheduled campaign a draft again',
  request: { params: IdParams },
  responses: { 200: json(Campaign, 'The draft.') },
})

const cancel = operation('admin', {
  method: 'post',
  path: '/api/campaigns/{id}/cancel',
  operationId: 'cancelCampaign',
  tags,
  summary: 'Cancel a campaign',
  request: { params: IdParams },
  responses: { 200: json(Campaign, 'No further batch goes out.') },
})

const recipients = operation('viewer', {
  method: 'get',
  path: '/api/campaigns/{id}/recipients',
  operationId: 'listRecipients',
  tags,
  summary: "List a campaign's recipients",
  request: { params: IdParams, query: RecipientQuery },
  responses: { 200: json(pageOf(Message), 'Their messages, in the order of sending.') },
})

export const campaignRoutes = router()
  .openapi(list, async (c) => c.json(await listCampaigns(c.var.scope, c.req.valid('query')), 200))
  .openapi(create, async (c) => c.json(await createCampaign(c.var.scope, c.req.valid('json')), 201))
  .openapi(get, async (c) => c.json(await getCampaign(c.var.scope, c.req.valid('param').id), 200))
  .openapi(update, async (c) =>
    c.json(await updateCampaign(c.var.scope, c.req.valid('param').id, c.req.valid('json')), 200),
  )
  .openapi(asPut(update, 'putCampaign'), async (c) =>
    c.json(await updateCampaign(c.var.scope, c.req.valid('param').id, c.req.valid('json')), 200),
  )
  .openapi(remove, async (c) => {
    await deleteCampaign(c.var.scope, c.req.valid('param').id)
    return c.body(null, 204)
  })
  .openapi(preview, async (c) =>
    c.json(await previewCampaign(c.var.scope, c.req.valid('param').id, c.req.valid('query')), 200),
  )
  .openapi(test, async (c) =>
    c.json(await testCampaign(c.var.scope, c.req.valid('param').id, c.req.valid('json')), 200),
  )
  .openapi(send, async (c) =>
    c.json(await sendCampaign(c.var.scope, c.req.valid('param').id, c.req.valid('json')), 202),
  )
  .openapi(unschedule, async (c) => c.json(await unscheduleCampaign(c.var.scope, c.req.valid('param').id), 200))
  .openapi(cancel, async (c) => c.json(await cancelCampaign(c.var.scope, c.req.valid('param').id), 200))
  .openapi(recipients, async (c) =>
    c.json(await listRecipients(c.var.scope, c.req.valid('param').id, c.req.valid('query')), 200),
  )
