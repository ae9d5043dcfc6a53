import type { Feature } from '../../book/feature'
import { EVENTS } from './events'
import { checkRoutes } from './routes'

export const check = {
  routes: checkRoutes,
  events: EVENTS,
} satisfies Feature
