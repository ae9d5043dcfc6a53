import { z } from '@hono/zod-openapi'
import { Id, Time } from '../../platform/schemas'

export const STEP_FORECASTS = ['changed', 'unchanged', 'skipped', 'left_out', 'undecided', 'exited'] as const

const StepForecast = z.object({
  id: z.string(),
  type: z.string(),
  at: Time.openapi({ description: 'When it would run for someone who entered now and sat out every wait.' }),
  changed: z.int().openapi({ description: 'Those for whom it would do something: a change, a mail or a wait.' }),
  unchanged: z.int().openapi({ description: 'Those who have the tag, stage or value already.' }),
  skipped: z.int().openapi({ description: 'Those who do not meet its condition.' }),
  left_out: z.int().openapi({ description: 'Those who may not get its mail.' }),
  undecided: z.int().openapi({ description: 'Those for whom it depends on opening or clicking an earlier mail.' }),
  exited: z.int().openapi({ description: 'Those who would meet the exit just before it.' }),
})

export const AutomationDryRun = z
  .object({
    total: z.int().openapi({ description: 'The contacts that would enter.' }),
    not_entering: z.object({ filter: z.int(), enrolled_before: z.int(), exit: z.int() }),
    steps: z.array(StepForecast),
    data: z
      .array(
        z.object({
          contact_id: Id,
          email: z.string(),
          first_name: z.string().nullable(),
          last_name: z.string().nullable(),
          phone: z.string().nullable(),
          steps: z
            .array(z.enum(STEP_FORECASTS))
            .openapi({ description: 'What each step would do to them, until they exit.' }),
        }),
      )
      .openapi({ description: 'A page of those who would enter.' }),
    nextCursor: z.string().nullable(),
  })
  .openapi('AutomationDryRun')

export type AutomationDryRun = z.infer<typeof AutomationDryRun>
export type Fate = (typeof STEP_FORECASTS)[number]
