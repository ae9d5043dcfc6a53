import type { Page } from '../page'
import { automationPages } from './automations/index'
import { contactPages } from './contact-pages'
import { contactsPage } from './contacts'
import { dashboardPage } from './dashboard'
import { importPage } from './import'
import { importsPage } from './imports'
import { mailPages } from './mail-pages'
import { manualPages } from './manual'
import { reportPages } from './reports/index'
import { scriptPages } from './scripts/index'
import { segmentPage, segmentsPage } from './segments'
import { settingsPages } from './settings'
import { tagPage, tagsPage } from './tags'

export const PAGES: Page[] = [
  dashboardPage,
  contactsPage,
  ...contactPages,
  tagsPage,
  tagPage,
  segmentsPage,
  segmentPage,
  ...mailPages,
  ...automationPages,
  ...reportPages,
  ...scriptPages,
  importsPage,
  importPage,
  ...settingsPages,
  ...manualPages,
]
