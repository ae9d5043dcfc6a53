import type { Page } from '../../page'
import { auditPage } from './audit'
import { categoriesPage } from './categories'
import { fieldsPage } from './fields'
import { sharedFieldsPage } from './fields/shared'
import { generalPages } from './general'
import { keysPage } from './keys'
import { peoplePage } from './people'
import { stagesPage } from './stages'
import { webhookPage, webhooksPage } from './webhooks'

export const settingsPages: Page[] = [
  fieldsPage,
  sharedFieldsPage,
  stagesPage,
  categoriesPage,
  peoplePage,
  keysPage,
  webhooksPage,
  webhookPage,
  ...generalPages,
  auditPage,
]
