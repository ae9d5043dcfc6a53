import type { Feature } from '../../book/feature'
import { router } from '../../http/operation'
import { EVENTS } from './events'
import { exportJob } from './job'
import { exportRoutes, streamedExportRoutes } from './routes'
import * as tables from './tables'

export const exporting = {
  routes: router().route('/', streamedExportRoutes).route('/', exportRoutes),
  tables: [{ table: tables.exportJobs, kind: 'expiring', chunk: 100 }],
  events: EVENTS,
  filters: { table: 'exports', column: 'filter' },
  jobs: { export: exportJob },
} satisfies Feature
