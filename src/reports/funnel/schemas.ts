import { z } from '@hono/zod-openapi'
import { Count } from '../../platform/files/schemas'
import { MAX_STAGES } from '../../platform/limits'
import { Name } from '../../platform/schemas'
import { Dates, PERIOD } from '../period'
import { Share } from '../schemas'

export const FunnelQuery = z.strictObject({
  ...PERIOD,
  churn_stage: z
    .union([Name, z.array(Name).max(MAX_STAGES)])
    .optional()
    .openapi({
      type: 'array',
      items: { type: 'string' },
      description:
        'A stage that means a contact is lost. Repeat it for several. By default the stage that is or was named Churned.',
    }),
})

const StageFigures = z.object({
  stage: z.string().openapi({ description: 'Its name today, or the name that a removed stage had.' }),
  is_removed: z.boolean(),
  is_churn: z.boolean(),
  at_start: Count,
  added: Count.openapi({ description: 'Created in this stage during the period.' }),
  entered: Count.openapi({ description: 'Moves into it.' }),
  left: Count.openapi({ description: 'Moves out of it.' }),
  at_end: Count,
  advanced: Count.openapi({
    description: 'Those of `at_start` and `added` who ended in a later stage that is no churn.',
  }),
  churned: Count.openapi({
    description: 'Those of `at_start` and `added` who ended in a churn stage. 0 for a churn stage.',
  }),
  advance_rate: Share,
  churn_rate: Share,
})

export const FunnelReport = z
  .object({
    period: Dates,
    stages: z.array(StageFigures).openapi({ description: 'In their order, and then those that have been removed.' }),
    moves: z
      .array(z.object({ from: z.string(), to: z.string(), count: Count }))
      .openapi({ description: 'Largest first.' }),
    churn: z
      .object({
        base: Count.openapi({ description: 'Those who began the period, or were created, outside the churn stages.' }),
        churned: Count.openapi({ description: 'Those of them who ended it in one.' }),
        rate: Share,
        returned: Count.openapi({ description: 'Those who began in a churn stage, and ended outside.' }),
      })
      .nullable()
      .openapi({ description: 'Null without a churn stage.' }),
  })
  .openapi('FunnelReport')

export type FunnelQuery = z.infer<typeof FunnelQuery>
export type StageFigures = z.infer<typeof StageFigures>
export type FunnelReport = z.infer<typeof FunnelReport>
