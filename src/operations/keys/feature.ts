import type { Feature } from '../../book/feature'
import { keyRoutes } from './routes'

export const keys = { routes: keyRoutes } satisfies Feature
