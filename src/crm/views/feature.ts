import type { Feature } from '../../book/feature'
import { EVENTS } from './events'
import { viewRoutes } from './routes'
import * as tables from './tables'

export const views = {
  routes: viewRoutes,
  tables: [{ table: tables.views, kind: 'lasting', chunk: 100 }],
  events: EVENTS,
  filters: { table: 'views', column: 'filter' },
} satisfies Feature
