import type { Feature } from '../../book/feature'
import { duplicateRoutes } from './routes'

export const duplicates = { routes: duplicateRoutes } satisfies Feature
