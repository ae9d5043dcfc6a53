import type { Page } from '../page'
import { contactPage } from './contact'
import { contactMailPage } from './contact/mail'
import { duplicatesPage } from './duplicates'
import { mergePage } from './merge'

export const contactPages: Page[] = [duplicatesPage, contactPage, contactMailPage, mergePage]
