import type { Feature } from '../../book/feature'
import { backupRoutes } from './routes'

export const backup = { routes: backupRoutes } satisfies Feature
