import type { Feature } from '../../book/feature'
import { EVENTS } from './events'
import { privacyRoutes } from './routes'

export const privacy = {
  routes: privacyRoutes,
  events: EVENTS,
} satisfies Feature
