import type { Feature } from '../../book/feature'
import { EVENTS } from './events'
import { suppressionRoutes } from './routes'

export const suppression = {
  routes: suppressionRoutes,
  events: EVENTS,
} satisfies Feature
