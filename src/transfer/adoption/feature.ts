import type { Feature } from '../../book/feature'
import { adoptionRoutes } from './routes'

export const adoption = { routes: adoptionRoutes } satisfies Feature
