import type { Feature } from '../../book/feature'
import { router } from '../../http/operation'
import { assignmentRoutes } from './assignment-routes'
import { bulkRoutes } from './bulk/routes'
import { contactRoutes } from './routes'

export const contacts = {
  routes: router().route('/', contactRoutes).route('/', assignmentRoutes).route('/', bulkRoutes),
} satisfies Feature
