import type { Feature } from '../../book/feature'
import { EVENTS } from './events'
import { fieldRoutes } from './routes'

export const fields = {
  routes: fieldRoutes,
  events: EVENTS,
} satisfies Feature
