import type { Feature } from '../../book/feature'
import { sharedFieldRoutes } from './routes'
import { spreadSharedFields } from './spread'

export const sharedFields = {
  routes: sharedFieldRoutes,
  chores: [spreadSharedFields],
} satisfies Feature
