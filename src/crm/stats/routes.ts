import { sendFile } from '../../http/download'
import { json } from '../../http/errors'
import { operation, router } from '../../http/operation'
import { Stats, StatsQuery } from './schemas'
import { getStats, statsFile } from './service'

const tags = ['Stats']

const AS_JSON = json(Stats, 'The figures. Exact.')

const get = operation('viewer', {
  method: 'get',
  path: '/api/stats',
  operationId: 'getStats',
  tags,
  summary: "Get the workspace's figures",
  request: { query: StatsQuery },
  responses: { 200: { ...AS_JSON, content: { ...AS_JSON.content, 'text/csv': { schema: { type: 'string' } } } } },
})

export const statsRoutes = router().openapi(get, async (c) => {
  const { format, ...query } = c.req.valid('query')
  const stats = await getStats(c.var.scope, query)
  // The client's types know the JSON alone.
  return format === 'csv' ? (sendFile(c, statsFile(stats)) as never) : c.json(stats, 200)
})
