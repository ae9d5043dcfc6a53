import { requestId } from 'hono/request-id'
import { adoptionRoutes } from './adoption/routes'
import { assignmentRoutes } from './contacts/assignment-routes'
import { bulkRoutes } from './contacts/bulk/routes'
import { contactRoutes } from './contacts/routes'
import { eventRoutes } from './events/routes'
import { exportRoutes, streamedExportRoutes } from './exports/routes'
import { identify } from './http/auth'
import { provideStorage } from './http/context'
import { answerError, answerUnknownRoute } from './http/errors'
import { configuredCors, noStore, secure } from './http/headers'
import { healthRoutes } from './http/health'
import { router } from './http/operation'
import { reportRequest } from './http/request-log'
import { importRoutes } from './imports/routes'
import { keyRoutes } from './keys/routes'
import { describe } from './reference/document'
import { referenceRoutes } from './reference/routes'
import { tagRoutes } from './tags/routes'
import { workspaceRoutes } from './workspaces/routes'

const base = router()
base.use(requestId(), provideStorage, reportRequest, secure, noStore, configuredCors, identify)
base.onError(answerError)
base.notFound(answerUnknownRoute)
base.route('/', referenceRoutes(describe(base)))

export const app = base
  // Ahead of the contacts' routes, where `export` would be taken for an id.
  .route('/', streamedExportRoutes)
  .route('/', contactRoutes)
  .route('/', tagRoutes)
  .route('/', assignmentRoutes)
  .route('/', bulkRoutes)
  .route('/', importRoutes)
  .route('/', exportRoutes)
  .route('/', eventRoutes)
  .route('/', keyRoutes)
  .route('/', workspaceRoutes)
  .route('/', adoptionRoutes)
  .route('/', healthRoutes)

export type AppType = typeof app
