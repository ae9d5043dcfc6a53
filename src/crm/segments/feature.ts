import type { Feature } from '../../book/feature'
import { EVENTS } from './events'
import { segmentRoutes } from './routes'
import * as tables from './tables'

export const segments = {
  routes: segmentRoutes,
  tables: [{ table: tables.segments, kind: 'lasting' }],
  events: EVENTS,
  filters: { table: 'segments', column: 'filter' },
} satisfies Feature
