import type { Feature } from '../../book/feature'
import { EVENTS } from './events'
import { templateRoutes } from './routes'
import * as tables from './tables'

export const templates = {
  routes: templateRoutes,
  tables: [{ table: tables.templates, kind: 'lasting', chunk: 100 }],
  events: EVENTS,
} satisfies Feature
