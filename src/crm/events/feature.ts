import type { Feature } from '../../book/feature'
import { pruneEvents } from './repository'
import { eventRoutes } from './routes'

export const auditLog = {
  routes: eventRoutes,
  databaseChores: [pruneEvents],
} satisfies Feature
