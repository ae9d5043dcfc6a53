import type { Feature } from '../../book/feature'
import { EVENTS } from './events'
import { timelineRoutes } from './routes'

export const timeline = {
  routes: timelineRoutes,
  events: EVENTS,
} satisfies Feature
