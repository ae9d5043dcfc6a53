import { requestId } from 'hono/request-id'
import { intakeRoutes } from './connections/tally/routes'
import { webhookRoutes } from './connections/webhooks/routes'
import { assetRoutes } from './console/assets'
import { consoleRoutes } from './console/routes'
import { assignmentRoutes } from './crm/contacts/assignment-routes'
import { bulkRoutes } from './crm/contacts/bulk/routes'
import { contactRoutes } from './crm/contacts/routes'
import { eventRoutes } from './crm/events/routes'
import { fieldRoutes } from './crm/fields/routes'
import { segmentRoutes } from './crm/segments/routes'
import { settingsRoutes } from './crm/settings/routes'
import { statsRoutes } from './crm/stats/routes'
import { tagRoutes } from './crm/tags/routes'
import { timelineRoutes } from './crm/timeline/routes'
import { identify } from './http/callers'
import { provideStorage } from './http/context'
import { answerError, answerUnknownRoute } from './http/errors'
import { configuredCors, secure, strictByDefault } from './http/headers'
import { healthRoutes } from './http/health'
import { router } from './http/operation'
import { describe } from './http/reference/document'
import { referenceRoutes } from './http/reference/routes'
import { reportRequest } from './http/request-log'
import { campaignObjection } from './mail/campaigns/needs'
import { campaignRoutes } from './mail/campaigns/routes'
import { consentRoutes } from './mail/consent/routes'
import { messageRoutes } from './mail/messages/routes'
import { sandboxRoutes } from './mail/sandbox/routes'
import { suppressionRoutes } from './mail/suppression/routes'
import { templateRoutes } from './mail/templates/routes'
import { unsubscribeRoutes } from './mail/unsubscribe/routes'
import { backupRoutes } from './operations/backup/routes'
import { checkRoutes } from './operations/check/routes'
import { doctorRoutes } from './operations/doctor/routes'
import { keyRoutes } from './operations/keys/routes'
import { peopleRoutes } from './operations/people/routes'
import { privacyRoutes } from './operations/privacy/routes'
import { workspaceRoutes } from './operations/workspaces/routes'
import { adoptionRoutes } from './transfer/adoption/routes'
import { exportRoutes, streamedExportRoutes } from './transfer/exports/routes'
import { importRoutes } from './transfer/imports/routes'

const base = router()
base.use(requestId(), provideStorage([campaignObjection]), reportRequest, secure, strictByDefault, configuredCors)
// Ahead of `identify`, so that a page's files cost no D1 call and no share of a rate limit.
base.route('/', assetRoutes)
base.use(identify)
base.onError(answerError)
base.notFound(answerUnknownRoute)
base.route('/', referenceRoutes(describe(base)))
base.route('/', unsubscribeRoutes)
base.route('/', consoleRoutes)

export const app = base
  // Ahead of the contacts' routes, where `export` would be taken for an id.
  .route('/', streamedExportRoutes)
  .route('/', contactRoutes)
  .route('/', tagRoutes)
  .route('/', assignmentRoutes)
  .route('/', bulkRoutes)
  .route('/', fieldRoutes)
  .route('/', segmentRoutes)
  .route('/', timelineRoutes)
  .route('/', statsRoutes)
  .route('/', settingsRoutes)
  .route('/', webhookRoutes)
  .route('/', intakeRoutes)
  .route('/', consentRoutes)
  .route('/', suppressionRoutes)
  .route('/', privacyRoutes)
  .route('/', templateRoutes)
  .route('/', campaignRoutes)
  .route('/', messageRoutes)
  .route('/', sandboxRoutes)
  .route('/', importRoutes)
  .route('/', exportRoutes)
  .route('/', eventRoutes)
  .route('/', keyRoutes)
  .route('/', peopleRoutes)
  .route('/', workspaceRoutes)
  .route('/', adoptionRoutes)
  .route('/', backupRoutes)
  .route('/', checkRoutes)
  .route('/', doctorRoutes)
  .route('/', healthRoutes)

export type AppType = typeof app
