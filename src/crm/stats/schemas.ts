import { z } from '@hono/zod-openapi'
import { INTERACTION_TYPES } from '../../book/tables'
import { Count } from '../../platform/files/schemas'
import { wholeNumber } from '../../platform/pages'
import { Id, Time } from '../../platform/schemas'
import { MAX_STATS_DAYS, STATS_TOP } from './limits'

export const StatsQuery = z.strictObject({
  days: wholeNumber(MAX_STATS_DAYS, 30, 'How many days `new_per_day` covers, today included.'),
  field: z
    .string()
    .optional()
    .openapi({ description: "Also count by this built-in field or defined field's key.", example: 'company' }),
  format: z.enum(['json', 'csv']).default('json'),
})

export const Stats = z
  .object({
    total_contacts: Count,
    unsubscribed_contacts: Count,
    total_tags: Count,
    new_this_month: Count.openapi({
      description: 'Days and months are those of the `time_zone` setting. Deleted contacts do not count.',
    }),
    new_per_day: z.array(z.object({ date: z.string(), count: Count })),
    by_stage: z.array(z.object({ stage: z.string(), count: Count })),
    by_tag: z
      .array(z.object({ id: Id, name: z.string(), count: Count }))
      .openapi({ description: `The ${STATS_TOP} largest.` }),
    by_field: z
      .array(z.object({ value: z.union([z.string(), z.number(), z.boolean(), z.null()]), count: Count }))
      .nullable()
      .openapi({ description: `The ${STATS_TOP} commonest values of \`field\`. Null stands for none.` }),
    recent_activity: z.array(
      z.object({
        id: Id,
        contact_id: Id,
        email: z.string(),
        type: z.enum(INTERACTION_TYPES),
        summary: z.string().nullable(),
        occurred_at: Time,
      }),
    ),
  })
  .openapi('Stats')

export type StatsQuery = z.infer<typeof StatsQuery>
export type Stats = z.infer<typeof Stats>
