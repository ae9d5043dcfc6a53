import type { Feature } from '../../book/feature'
import { EVENTS } from './events'
import { settingsRoutes } from './routes'

export const settings = {
  routes: settingsRoutes,
  events: EVENTS,
} satisfies Feature
