// What the reports' schemas share.

import { z } from '@hono/zod-openapi'
import { PageQuery, wholeNumber } from '../platform/pages'
import { DEFAULT_REPORT_PAGE, MAX_REPORT_PAGE } from './limits'
import { PERIOD } from './period'

export const Share = z.number().min(0).nullable().openapi({ description: '1 is all. Null where the base is 0.' })

export function shareOf(part: number, base: number): number | null {
  return base === 0 ? null : part / base
}

export const PagedQuery = PageQuery.extend({
  ...PERIOD,
  limit: wholeNumber(MAX_REPORT_PAGE, DEFAULT_REPORT_PAGE, 'Rows on a page.'),
})

export type PagedQuery = z.infer<typeof PagedQuery>
