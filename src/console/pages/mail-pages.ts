import type { Page } from '../page'
import { campaignPage } from './campaign'
import { campaignsPage } from './campaigns'
import { sandboxMessagePage, sandboxPage } from './sandbox'
import { mailPage } from './settings/mail'

export const mailPages: Page[] = [campaignsPage, campaignPage, sandboxPage, sandboxMessagePage, mailPage]
