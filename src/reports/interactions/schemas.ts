import { z } from '@hono/zod-openapi'
import { Actor } from '../../book/actor'
import { INTERACTION_TYPES } from '../../book/tables'
import { Count } from '../../platform/files/schemas'
import { QueryBoolean } from '../../platform/schemas'
import { MAX_LISTED_PROGRAMS } from '../limits'
import { Dates, PERIOD } from '../period'

export const InteractionsQuery = z.strictObject({
  ...PERIOD,
  include_automatic: QueryBoolean.default(false).openapi({
    description: 'Also counts what Tagbook records itself: the mail that it sends, changes of stage and merges.',
  }),
})

const ByType = z
  .array(z.object({ type: z.enum(INTERACTION_TYPES), count: Count }))
  .openapi({ description: 'Largest first, with no zeros.' })

export const InteractionsReport = z
  .object({
    period: Dates,
    total: Count,
    per_day: z.array(z.object({ date: z.string(), count: Count })),
    by_type: ByType,
    by_member: z.array(z.object({ actor: Actor, count: Count, by_type: ByType })).openapi({
      description: `By who logged them, largest first. Beyond ${MAX_LISTED_PROGRAMS} actors that are no users, the rest are one of the type \`others\`.`,
    }),
  })
  .openapi('InteractionsReport')

export type InteractionsQuery = z.infer<typeof InteractionsQuery>
export type InteractionsReport = z.infer<typeof InteractionsReport>
