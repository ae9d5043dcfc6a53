import { z } from '@hono/zod-openapi'
import type { Context } from 'hono'
import type { AppEnv } from '../http/context'
import { file, sendFile } from '../http/download'
import { json } from '../http/errors'
import { operation, router } from '../http/operation'
import { BreakdownQuery, BreakdownReport } from './breakdown/schemas'
import { breakdownSheet, reportBreakdown } from './breakdown/service'
import type { Sheet } from './csv'
import { csvOf } from './csv'
import { FunnelQuery, FunnelReport } from './funnel/schemas'
import { funnelSheet, reportFunnel } from './funnel/service'
import { InteractionsQuery, InteractionsReport } from './interactions/schemas'
import { interactionsSheet, reportInteractions } from './interactions/service'
import { campaignsSheet, reportCampaigns } from './mail/campaigns'
import { CampaignRatesQuery, CampaignsReport, SequenceRatesQuery, SequencesReport } from './mail/schemas'
import { reportSequences, sequencesSheet } from './mail/sequences'
import { PagedQuery } from './schemas'
import { SizesQuery, SizesReport } from './segments/schemas'
import { reportSizes, sizesSheet } from './segments/service'
import { WorkspacesReport } from './workspaces/schemas'
import { reportWorkspaces, workspacesSheet } from './workspaces/service'

const tags = ['Reports']

const FORMAT = {
  format: z.enum(['json', 'csv']).default('json').openapi({
    description: 'A CSV has the same figures. If another page follows, the header `X-Next-Cursor` has its cursor.',
  }),
}

function asJsonOrCsv<Schema extends z.ZodType>(
  schema: Schema,
  description: string,
): { 200: ReturnType<typeof json<Schema>> } {
  const answer = json(schema, description)
  return { 200: { ...answer, content: { ...answer.content, ...file(description, 'text/csv').content } } }
}

/** The client's types know the JSON alone, hence `never`. */
function sendCsv(c: Context<AppEnv>, sheet: Sheet, nextCursor?: string | null): never {
  if (nextCursor) c.header('X-Next-Cursor', nextCursor)
  return sendFile(c, csvOf(sheet)) as never
}

const sizes = operation('viewer', {
  method: 'get',
  path: '/api/reports/segments',
  operationId: 'reportSegmentSizes',
  tags,
  summary: "Get segments' sizes over time",
  request: { query: SizesQuery.extend(FORMAT) },
  responses: asJsonOrCsv(SizesReport, 'The segments, newest first, with their size on each day.'),
})

const funnel = operation('viewer', {
  method: 'get',
  path: '/api/reports/funnel',
  operationId: 'reportFunnel',
  tags,
  summary: 'Get the funnel and churn between stages',
  request: { query: FunnelQuery.extend(FORMAT) },
  responses: asJsonOrCsv(FunnelReport, 'The figures. Deleted contacts are in none of them.'),
})

const campaigns = operation('viewer', {
  method: 'get',
  path: '/api/reports/campaigns',
  operationId: 'reportCampaignRates',
  tags,
  summary: "Get campaigns' rates, also by segment",
  request: { query: CampaignRatesQuery.extend(FORMAT) },
  responses: asJsonOrCsv(
    CampaignsReport,
    'Those that started in the period, the last first. With segments, a page can end early.',
  ),
})

const sequences = operation('viewer', {
  method: 'get',
  path: '/api/reports/sequences',
  operationId: 'reportSequenceRates',
  tags,
  summary: "Get the rates of automations' mail, for each step and by segment",
  request: { query: SequenceRatesQuery.extend(FORMAT) },
  responses: asJsonOrCsv(
    SequencesReport,
    'Those that send mail, newest first, with what they sent in the period. A page can end early.',
  ),
})

const interactions = operation('viewer', {
  method: 'get',
  path: '/api/reports/interactions',
  operationId: 'reportInteractions',
  tags,
  summary: 'Count interactions by day, type and member',
  request: { query: InteractionsQuery.extend(FORMAT) },
  responses: asJsonOrCsv(InteractionsReport, 'Those that occurred in the period.'),
})

const breakdown = operation('viewer', {
  method: 'get',
  path: '/api/reports/breakdown',
  operationId: 'reportBreakdown',
  tags,
  summary: 'Count contacts by the values of a field',
  request: { query: BreakdownQuery.extend(FORMAT) },
  responses: asJsonOrCsv(BreakdownReport, 'The commonest values.'),
})

const workspaces = operation(
  'operator',
  {
    method: 'get',
    path: '/api/reports/workspaces',
    operationId: 'reportWorkspaces',
    tags,
    summary: 'Get workspaces side by side',
    description: 'A signed-in user whose role holds in every workspace may call this too.',
    request: { query: PagedQuery.extend(FORMAT) },
    responses: asJsonOrCsv(WorkspacesReport, 'The workspaces of all databases, oldest first.'),
  },
  { admitsRolesEverywhere: true },
)

export const reportRoutes = router()
  .openapi(sizes, async (c) => {
    const query = c.req.valid('query')
    const report = await reportSizes(c.var.scope, query)
    return query.format === 'csv' ? sendCsv(c, sizesSheet(report), report.nextCursor) : c.json(report, 200)
  })
  .openapi(funnel, async (c) => {
    const query = c.req.valid('query')
    const report = await reportFunnel(c.var.scope, query)
    return query.format === 'csv' ? sendCsv(c, funnelSheet(report)) : c.json(report, 200)
  })
  .openapi(campaigns, async (c) => {
    const query = c.req.valid('query')
    const report = await reportCampaigns(c.var.scope, query)
    return query.format === 'csv' ? sendCsv(c, campaignsSheet(report), report.nextCursor) : c.json(report, 200)
  })
  .openapi(sequences, async (c) => {
    const query = c.req.valid('query')
    const report = await reportSequences(c.var.scope, query)
    return query.format === 'csv' ? sendCsv(c, sequencesSheet(report), report.nextCursor) : c.json(report, 200)
  })
  .openapi(interactions, async (c) => {
    const query = c.req.valid('query')
    const report = await reportInteractions(c.var.scope, query)
    return query.format === 'csv' ? sendCsv(c, interactionsSheet(report)) : c.json(report, 200)
  })
  .openapi(breakdown, async (c) => {
    const query = c.req.valid('query')
    const report = await reportBreakdown(c.var.scope, query)
    return query.format === 'csv' ? sendCsv(c, breakdownSheet(report)) : c.json(report, 200)
  })
  .openapi(workspaces, async (c) => {
    const query = c.req.valid('query')
    const report = await reportWorkspaces(c.var.storage, query)
    return query.format === 'csv' ? sendCsv(c, workspacesSheet(report), report.nextCursor) : c.json(report, 200)
  })
