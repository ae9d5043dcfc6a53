import type { Page } from '../page'
import { campaignPage } from './campaign'
import { campaignsPage } from './campaigns'
import { contactPage } from './contact'
import { contactsPage } from './contacts'
import { dashboardPage } from './dashboard'
import { duplicatesPage } from './duplicates'
import { importPage } from './import'
import { importsPage } from './imports'
import { manualPages } from './manual'
import { mergePage } from './merge'
import { sandboxMessagePage, sandboxPage } from './sandbox'
import { segmentPage, segmentsPage } from './segments'
import { keysPage, peoplePage } from './settings/access'
import { auditPage } from './settings/audit'
import { contactSettingsPage } from './settings/contacts'
import { categoriesPage, fieldsPage, stagesPage } from './settings/layout'
import { mailPage } from './settings/mail'
import { timeZonePage } from './settings/time-zone'
import { webhookPage, webhooksPage } from './settings/webhooks'
import { tagPage, tagsPage } from './tags'

export const PAGES: Page[] = [
  dashboardPage,
  contactsPage,
  duplicatesPage,
  contactPage,
  mergePage,
  tagsPage,
  tagPage,
  segmentsPage,
  segmentPage,
  campaignsPage,
  campaignPage,
  sandboxPage,
  sandboxMessagePage,
  importsPage,
  importPage,
  fieldsPage,
  stagesPage,
  categoriesPage,
  peoplePage,
  keysPage,
  webhooksPage,
  webhookPage,
  mailPage,
  contactSettingsPage,
  timeZonePage,
  auditPage,
  ...manualPages,
]
