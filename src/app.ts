import { requestId } from 'hono/request-id'
import { automations } from './automations/feature'
import { eventTypesOf } from './book/feature'
import { tally } from './connections/tally/feature'
import { webhooks } from './connections/webhooks/feature'
import { assetRoutes } from './console/assets'
import { consoleRoutes } from './console/routes'
import { contacts } from './crm/contacts/feature'
import { duplicates } from './crm/duplicates/feature'
import { auditLog } from './crm/events/feature'
import { fields } from './crm/fields/feature'
import { merging } from './crm/merging/feature'
import { segments } from './crm/segments/feature'
import { settings } from './crm/settings/feature'
import { LOGOS_PATH } from './crm/settings/logo'
import { stats } from './crm/stats/feature'
import { tags } from './crm/tags/feature'
import { timeline } from './crm/timeline/feature'
import { views } from './crm/views/feature'
import { FEATURES } from './features'
import { identify } from './http/callers'
import { provideStorage } from './http/context'
import { answerError, answerUnknownRoute } from './http/errors'
import { configuredCors, secure, strictByDefault } from './http/headers'
import { healthRoutes } from './http/health'
import { router } from './http/operation'
import { describe } from './http/reference/document'
import { referenceRoutes } from './http/reference/routes'
import { reportRequest } from './http/request-log'
import { allowEmbedding, logoRoutes } from './mail/brand/routes'
import { campaigns } from './mail/campaigns/feature'
import { consent } from './mail/consent/feature'
import { messages } from './mail/messages/feature'
import { sandbox } from './mail/sandbox/feature'
import { suppression } from './mail/suppression/feature'
import { templates } from './mail/templates/feature'
import { unsubscribeRoutes } from './mail/unsubscribe/routes'
import { backup } from './operations/backup/feature'
import { check } from './operations/check/feature'
import { doctor } from './operations/doctor/feature'
import { keys } from './operations/keys/feature'
import { people } from './operations/people/feature'
import { privacy } from './operations/privacy/feature'
import { sharedFields } from './operations/shared-fields/feature'
import { workspaces } from './operations/workspaces/feature'
import { reports } from './reports/feature'
import { scripts } from './scripts/feature'
import { adoption } from './transfer/adoption/feature'
import { exporting } from './transfer/exports/feature'
import { importing } from './transfer/imports/feature'

const base = router()
base.use(`${LOGOS_PATH}/*`, allowEmbedding)
base.use(requestId(), provideStorage(FEATURES), reportRequest, secure, strictByDefault, configuredCors)
// Ahead of `identify`, so that a page's files cost no D1 call and no share of a rate limit.
base.route('/', assetRoutes)
base.route('/', logoRoutes)
base.use(identify)
base.onError(answerError)
base.notFound(answerUnknownRoute)
base.route('/', referenceRoutes(describe(base, eventTypesOf(FEATURES))))
base.route('/', unsubscribeRoutes)
base.route('/', consoleRoutes)

export const app = base
  // Ahead of the contacts' routes, where `export` and `duplicates` would be taken for ids.
  .route('/', exporting.routes)
  .route('/', duplicates.routes)
  .route('/', contacts.routes)
  .route('/', merging.routes)
  .route('/', tags.routes)
  .route('/', fields.routes)
  .route('/', segments.routes)
  .route('/', views.routes)
  .route('/', timeline.routes)
  .route('/', stats.routes)
  .route('/', reports.routes)
  .route('/', settings.routes)
  .route('/', webhooks.routes)
  .route('/', tally.routes)
  .route('/', consent.routes)
  .route('/', suppression.routes)
  .route('/', privacy.routes)
  .route('/', templates.routes)
  .route('/', campaigns.routes)
  .route('/', messages.routes)
  .route('/', sandbox.routes)
  .route('/', scripts.routes)
  .route('/', automations.routes)
  .route('/', importing.routes)
  .route('/', auditLog.routes)
  .route('/', keys.routes)
  .route('/', people.routes)
  .route('/', adoption.routes)
  .route('/', backup.routes)
  .route('/', check.routes)
  .route('/', workspaces.routes)
  .route('/', sharedFields.routes)
  .route('/', doctor.routes)
  .route('/', healthRoutes)

export type AppType = typeof app
