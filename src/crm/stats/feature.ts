import type { Feature } from '../../book/feature'
import { statsRoutes } from './routes'

export const stats = { routes: statsRoutes } satisfies Feature
