import type { Scope } from '../../../book/scope'
import { TagbookError } from '../../../platform/errors'
import type { Download } from '../../../platform/files/schemas'
import { csvOf } from '../../../reports/csv'
import type { Page } from '../../page'
import { campaignsReport } from './campaigns'
import { funnelReport } from './funnel'
import { interactionsReport } from './interactions'
import { pagesOf } from './report'
import { segmentsReport } from './segments'
import { sequencesReport } from './sequences'
import { workspacesReport } from './workspaces'

const REPORTS = [segmentsReport, funnelReport, campaignsReport, sequencesReport, interactionsReport, workspacesReport]

export const reportPages: Page[] = pagesOf(REPORTS)

/** `params` are those of the report's page. */
export async function downloadReport(scope: Scope, name: string, params: URLSearchParams): Promise<Download> {
  const report = REPORTS.find((each) => each.name === name)
  if (!report) throw new TagbookError('NOT_FOUND', 'There is no such report.')
  return csvOf((await report.load(scope, params)).sheet())
}
