import { z } from '@hono/zod-openapi'
import { Count } from '../../platform/files/schemas'
import { BREAKDOWN_TOP } from '../limits'

export const BreakdownQuery = z.strictObject({
  field: z
    .string()
    .openapi({ description: "A built-in field that is no time, or a defined field's key.", example: 'company' }),
})

export const BreakdownReport = z
  .object({
    field: z.string(),
    total: Count.openapi({ description: 'All contacts. One counts under each of its options of a multi_select.' }),
    values: z
      .array(z.object({ value: z.union([z.string(), z.number(), z.boolean()]), count: Count }))
      .openapi({ description: `The ${BREAKDOWN_TOP} commonest.` }),
    others: Count.openapi({ description: 'The sum of the counts of the other values.' }),
    without_value: Count,
  })
  .openapi('BreakdownReport')

export type BreakdownQuery = z.infer<typeof BreakdownQuery>
export type BreakdownReport = z.infer<typeof BreakdownReport>
