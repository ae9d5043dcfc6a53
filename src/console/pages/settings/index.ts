import type { Page } from '../../page'
import { keysPage, peoplePage } from './access'
import { auditPage } from './audit'
import { contactSettingsPage } from './contacts'
import { categoriesPage, fieldsPage, stagesPage } from './layout'
import { timeZonePage } from './time-zone'
import { webhookPage, webhooksPage } from './webhooks'

export const settingsPages: Page[] = [
  fieldsPage,
  stagesPage,
  categoriesPage,
  peoplePage,
  keysPage,
  webhooksPage,
  webhookPage,
  contactSettingsPage,
  timeZonePage,
  auditPage,
]
