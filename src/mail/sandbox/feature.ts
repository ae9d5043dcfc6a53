import type { Feature } from '../../book/feature'
import { EVENTS } from './events'
import { pruneSandboxes } from './repository'
import { sandboxRoutes } from './routes'
import * as tables from './tables'

export const sandbox = {
  routes: sandboxRoutes,
  tables: [{ table: tables.sandboxMessages, kind: 'expiring', chunk: 250 }],
  events: EVENTS,
  databaseChores: [(storage, database) => pruneSandboxes(storage.database(database))],
} satisfies Feature
