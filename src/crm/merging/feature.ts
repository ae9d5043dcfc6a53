import type { Feature } from '../../book/feature'
import { EVENTS } from './events'
import { mergeRoutes } from './routes'

export const merging = { routes: mergeRoutes, events: EVENTS } satisfies Feature
