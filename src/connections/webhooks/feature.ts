import type { Feature } from '../../book/feature'
import { deliverInBackground, tendWebhooks } from './deliver'
import { EVENTS } from './events'
import { deleteDeliveriesBefore, hasEnabledWebhook } from './repository'
import { webhookRoutes } from './routes'
import * as tables from './tables'

export const webhooks = {
  routes: webhookRoutes,
  tables: [
    { table: tables.webhooks, kind: 'lasting' },
    { table: tables.deliveries, kind: 'lasting' },
  ],
  events: EVENTS,
  chores: [tendWebhooks],
  afterWrites: { condition: hasEnabledWebhook, run: deliverInBackground },
  beforePruning: deleteDeliveriesBefore,
} satisfies Feature
