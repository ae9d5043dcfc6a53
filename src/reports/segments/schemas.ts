import { z } from '@hono/zod-openapi'
import { Count } from '../../platform/files/schemas'
import { pageShape, wholeNumber } from '../../platform/pages'
import { Id } from '../../platform/schemas'
import { MAX_SEGMENTS_ON_PAGE } from '../limits'
import { Dates } from '../period'
import { PagedQuery } from '../schemas'

export const SizesQuery = PagedQuery.extend({
  limit: wholeNumber(MAX_SEGMENTS_ON_PAGE, MAX_SEGMENTS_ON_PAGE, 'Segments on a page.'),
  segment_id: Id.optional().openapi({ description: 'Only this segment.' }),
})

const Size = z.object({
  date: z.string(),
  size: Count.nullable(),
  status: z.enum(['live', 'counted', 'broken', 'not_counted']).openapi({
    description: '`live` is today. A size is null where the filter was `broken`, and on a day without a snapshot.',
  }),
  is_filter_changed: z.boolean().openapi({ description: 'The count before this one was by another filter.' }),
})

const SegmentSizes = z.object({
  id: Id,
  name: z.string(),
  problem: z.string().nullable().openapi({ description: 'Why it cannot be counted now, if the period has today.' }),
  sizes: z.array(Size).openapi({ description: 'One for each day of the period.' }),
})

export const SizesReport = z.object({ period: Dates, ...pageShape(SegmentSizes) }).openapi('SegmentSizesReport')

export type SizesQuery = z.infer<typeof SizesQuery>
export type Size = z.infer<typeof Size>
export type SegmentSizes = z.infer<typeof SegmentSizes>
export type SizesReport = z.infer<typeof SizesReport>
