import type { Feature } from '../../book/feature'
import { tagRoutes } from './routes'

export const tags = { routes: tagRoutes } satisfies Feature
