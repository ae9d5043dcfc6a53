import type { Page } from '../page'
import { campaignPage } from './campaign'
import { templatePage, templatesPage } from './campaign/templates'
import { campaignsPage } from './campaigns'
import { sandboxMessagePage, sandboxPage } from './sandbox'
import { mailPage } from './settings/mail'
import { brandPage } from './settings/mail-brand'

export const mailPages: Page[] = [
  campaignsPage,
  // Ahead of a campaign's page, which would take their names for ids.
  templatesPage,
  templatePage,
  campaignPage,
  sandboxPage,
  sandboxMessagePage,
  mailPage,
  brandPage,
]
