import { z } from '@hono/zod-openapi'
import { requireMigrated } from '../platform/db/migrated'
import { json } from './errors'
import { operation, router } from './operation'

const health = operation('public', {
  method: 'get',
  path: '/health',
  operationId: 'getHealth',
  tags: ['Service'],
  summary: 'Check that the service is ready',
  responses: { 200: json(z.object({ status: z.literal('ok') }), 'Each database answers, and has every migration.') },
})

export const healthRoutes = router().openapi(health, async (c) => {
  const { storage } = c.var
  await Promise.all(storage.databaseNames.map((name) => requireMigrated(storage.database(name))))
  return c.json({ status: 'ok' as const }, 200)
})
