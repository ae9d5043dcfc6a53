import { MAX_BULK_BODY_BYTES } from '../../crm/contacts/limits'
import { json } from '../../http/errors'
import { jsonBody, operation, router } from '../../http/operation'
import { Adoption, AdoptionReport } from './schemas'
import { adoptTags } from './service'

const adopt = operation(
  'operator',
  {
    method: 'post',
    path: '/api/admin/adopt-tags',
    operationId: 'adoptTags',
    tags: ['Workspaces'],
    summary: 'Adopt tags that were stored globally',
    description: 'Creates each tag in every workspace whose contacts use it, with its assignments. Safe to repeat.',
    request: { body: jsonBody(Adoption) },
    responses: { 200: json(AdoptionReport, 'What was done, and what could not be matched.') },
  },
  { maxBodyBytes: MAX_BULK_BODY_BYTES },
)

export const adoptionRoutes = router().openapi(adopt, async (c) =>
  c.json(await adoptTags(c.var.storage, c.req.valid('json')), 200),
)
