import { MAX_BULK_BODY_BYTES } from '../../crm/contacts/limits'
import { json } from '../../http/errors'
import { asPut, jsonBody, operation, router } from '../../http/operation'
import { PageQuery, pageOf } from '../../platform/pages'
import { IdParams } from '../../platform/schemas'
import { createCategory, deleteCategory, getCategory, listCategories, updateCategory } from './categories'
import {
  BulkConsent,
  BulkConsentResult,
  Category,
  CategoryParams,
  CategoryUpdate,
  ConsentUpdate,
  ContactConsent,
  NewCategory,
} from './schemas'
import { bulkConsent, getConsent, updateConsent } from './service'

const tags = ['Consent']

const list = operation('viewer', {
  method: 'get',
  path: '/api/categories',
  operationId: 'listCategories',
  tags,
  summary: 'List the categories of mail',
  request: { query: PageQuery },
  responses: { 200: json(pageOf(Category), 'The categories, by key.') },
})

const create = operation(
  'admin',
  {
    method: 'post',
    path: '/api/categories',
    operationId: 'createCategory',
    tags,
    summary: 'Create a category',
    request: { body: jsonBody(NewCategory) },
    responses: { 201: json(Category, 'The category.') },
  },
  { recover: getCategory },
)

const update = operation('admin', {
  method: 'patch',
  path: '/api/categories/{key}',
  operationId: 'updateCategory',
  tags,
  summary: 'Update a category',
  request: { params: CategoryParams, body: jsonBody(CategoryUpdate) },
  responses: { 200: json(Category, 'The category.') },
})

const remove = operation('admin', {
  method: 'delete',
  path: '/api/categories/{key}',
  operationId: 'deleteCategory',
  tags,
  summary: 'Delete a category',
  request: { params: CategoryParams },
  responses: {
    204: { description: "The category is gone. People's choices hold again for a new one with the same key." },
  },
})

const get = operation('viewer', {
  method: 'get',
  path: '/api/contacts/{id}/consent',
  operationId: 'getConsent',
  tags,
  summary: 'Get what mail a contact wants',
  request: { params: IdParams },
  responses: { 200: json(ContactConsent, 'The consent.') },
})

const change = operation(
  'member',
  {
    method: 'patch',
    path: '/api/contacts/{id}/consent',
    operationId: 'updateConsent',
    tags,
    summary: 'Change what mail a contact wants',
    description: 'What is left out stays as it is. Lifting an opt-out is a 409 without `resubscribe`.',
    request: { params: IdParams, body: jsonBody(ConsentUpdate) },
    responses: { 200: json(ContactConsent, 'The consent.') },
  },
  { isOneCommit: true, recover: getConsent },
)

const bulk = operation(
  'member',
  {
    method: 'post',
    path: '/api/contacts/bulk-consent',
    operationId: 'bulkConsent',
    tags,
    summary: 'Change the consent of many contacts',
    description:
      'Those who have opted out are skipped. The work goes in chunks; after a 503, repeat the call to finish.',
    request: { body: jsonBody(BulkConsent) },
    responses: { 200: json(BulkConsentResult, 'What changed.') },
  },
  { maxBodyBytes: MAX_BULK_BODY_BYTES },
)

export const consentRoutes = router()
  .openapi(list, async (c) => c.json(await listCategories(c.var.scope, c.req.valid('query')), 200))
  .openapi(create, async (c) => c.json(await createCategory(c.var.scope, c.req.valid('json')), 201))
  .openapi(update, async (c) =>
    c.json(await updateCategory(c.var.scope, c.req.valid('param').key, c.req.valid('json')), 200),
  )
  .openapi(remove, async (c) => {
    await deleteCategory(c.var.scope, c.req.valid('param').key)
    return c.body(null, 204)
  })
  .openapi(get, async (c) => c.json(await getConsent(c.var.scope, c.req.valid('param').id), 200))
  .openapi(change, async (c) =>
    c.json(await updateConsent(c.var.scope, c.req.valid('param').id, c.req.valid('json')), 200),
  )
  .openapi(asPut(change, 'putConsent'), async (c) =>
    c.json(await updateConsent(c.var.scope, c.req.valid('param').id, c.req.valid('json')), 200),
  )
  .openapi(bulk, async (c) => c.json(await bulkConsent(c.var.scope, c.req.valid('json')), 200))
