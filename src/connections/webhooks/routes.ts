import { json } from '../../http/errors'
import { fromNote } from '../../http/idempotency'
import { asPut, jsonBody, operation, router } from '../../http/operation'
import { PageQuery, pageOf } from '../../platform/pages'
import { IdParams } from '../../platform/schemas'
import { CreatedWebhook, Delivery, DeliveryParams, DeliveryQuery, NewWebhook, Webhook, WebhookUpdate } from './schemas'
import {
  createWebhook,
  deleteWebhook,
  getWebhook,
  listDeliveries,
  listWebhooks,
  replaceSecret,
  retryDelivery,
  updateWebhook,
} from './service'

const tags = ['Webhooks']

const list = operation('admin', {
  method: 'get',
  path: '/api/webhooks',
  operationId: 'listWebhooks',
  tags,
  summary: 'List webhooks',
  request: { query: PageQuery },
  responses: { 200: json(pageOf(Webhook), 'The webhooks, newest first.') },
})

const create = operation(
  'admin',
  {
    method: 'post',
    path: '/api/webhooks',
    operationId: 'createWebhook',
    tags,
    summary: 'Create a webhook',
    description: 'It gets the events from now on, signed as Standard Webhooks specifies, at least once each.',
    request: { body: jsonBody(NewWebhook) },
    responses: { 201: json(CreatedWebhook, 'The webhook.') },
  },
  { recover: fromNote },
)

const get = operation('admin', {
  method: 'get',
  path: '/api/webhooks/{id}',
  operationId: 'getWebhook',
  tags,
  summary: 'Get a webhook',
  request: { params: IdParams },
  responses: { 200: json(Webhook, 'The webhook.') },
})

const update = operation(
  'admin',
  {
    method: 'patch',
    path: '/api/webhooks/{id}',
    operationId: 'updateWebhook',
    tags,
    summary: 'Update a webhook',
    request: { params: IdParams, body: jsonBody(WebhookUpdate) },
    responses: { 200: json(Webhook, 'The webhook.') },
  },
  { isOneCommit: true, recover: getWebhook },
)

const remove = operation('admin', {
  method: 'delete',
  path: '/api/webhooks/{id}',
  operationId: 'deleteWebhook',
  tags,
  summary: 'Delete a webhook',
  request: { params: IdParams },
  responses: { 204: { description: 'The webhook is gone.' } },
})

const deliveries = operation('admin', {
  method: 'get',
  path: '/api/webhooks/{id}/deliveries',
  operationId: 'listDeliveries',
  tags,
  summary: "Read a webhook's delivery log",
  request: { params: IdParams, query: DeliveryQuery },
  responses: { 200: json(pageOf(Delivery), 'The deliveries, newest first.') },
})

const retry = operation(
  'admin',
  {
    method: 'post',
    path: '/api/webhooks/{id}/deliveries/{deliveryId}/retry',
    operationId: 'retryDelivery',
    tags,
    summary: 'Deliver an event again',
    request: { params: DeliveryParams },
    responses: { 202: json(Delivery, 'It is on its way.') },
  },
  { recover: fromNote },
)

const rotate = operation(
  'admin',
  {
    method: 'post',
    path: '/api/webhooks/{id}/secret',
    operationId: 'replaceWebhookSecret',
    tags,
    summary: "Replace a webhook's secret",
    request: { params: IdParams },
    responses: { 200: json(CreatedWebhook, 'The webhook, with its new secret.') },
  },
  { recover: fromNote },
)

export const webhookRoutes = router()
  .openapi(rotate, async (c) => c.json(await replaceSecret(c.var.scope, c.req.valid('param').id), 200))
  .openapi(list, async (c) => c.json(await listWebhooks(c.var.scope, c.req.valid('query')), 200))
  .openapi(create, async (c) => c.json(await createWebhook(c.var.scope, c.req.valid('json')), 201))
  .openapi(get, async (c) => c.json(await getWebhook(c.var.scope, c.req.valid('param').id), 200))
  .openapi(update, async (c) =>
    c.json(await updateWebhook(c.var.scope, c.req.valid('param').id, c.req.valid('json')), 200),
  )
  .openapi(asPut(update, 'putWebhook'), async (c) =>
    c.json(await updateWebhook(c.var.scope, c.req.valid('param').id, c.req.valid('json')), 200),
  )
  .openapi(remove, async (c) => {
    await deleteWebhook(c.var.scope, c.req.valid('param').id)
    return c.body(null, 204)
  })
  .openapi(deliveries, async (c) =>
    c.json(await listDeliveries(c.var.scope, c.req.valid('param').id, c.req.valid('query')), 200),
  )
  .openapi(retry, async (c) => {
    const { id, deliveryId } = c.req.valid('param')
    return c.json(await retryDelivery(c.var.scope, id, deliveryId), 202)
  })
