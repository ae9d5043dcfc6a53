import type { Page } from '../../page'
import { automationPage } from './automation'
import { editPage } from './edit'
import { listPage } from './list'

export const automationPages: Page[] = [listPage, automationPage, editPage]
