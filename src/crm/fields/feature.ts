import type { Feature } from '../../book/feature'
import { EVENTS } from './events'
import { releaseSharedFields } from './repository'
import { fieldRoutes } from './routes'

export const fields = {
  routes: fieldRoutes,
  events: EVENTS,
  afterRestore: releaseSharedFields,
} satisfies Feature
