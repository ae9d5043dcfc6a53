import type { Page } from '../page'
import { contactPage } from './contact'
import { duplicatesPage } from './duplicates'
import { mergePage } from './merge'

export const contactPages: Page[] = [duplicatesPage, contactPage, mergePage]
