import type { Feature } from '../../book/feature'
import { EVENTS } from './events'
import { importJob } from './job'
import { importRoutes } from './routes'
import * as tables from './tables'

export const importing = {
  routes: importRoutes,
  tables: [
    { table: tables.imports, kind: 'expiring', chunk: 100 },
    { table: tables.importFailures, kind: 'expiring', chunk: 100 },
  ],
  events: EVENTS,
  jobs: { import: importJob },
} satisfies Feature
