import type { Feature } from '../../book/feature'
import { EVENTS } from './events'
import { consentRoutes } from './routes'

export const consent = {
  routes: consentRoutes,
  events: EVENTS,
} satisfies Feature
