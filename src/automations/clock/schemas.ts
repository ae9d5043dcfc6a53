import { z } from '@hono/zod-openapi'
import { DAY_MS, Time } from '../../platform/schemas'
import { MAX_CLOCK_DAYS } from '../limits'

export const ClockMove = z
  .strictObject({ days: z.int().min(0).max(MAX_CLOCK_DAYS).optional(), seconds: z.int().min(0).max(DAY_MS).optional() })
  .refine(({ days = 0, seconds = 0 }) => days + seconds > 0, { path: ['days'], message: 'Give days or seconds' })
  .openapi('ClockMove')

export const Clock = z
  .object({
    now: Time.openapi({ description: 'The time by which automations go.' }),
    seconds_ahead: z.int(),
    is_moving: z.boolean().openapi({ description: 'It stops at each step that falls due on its way.' }),
  })
  .openapi('Clock')

export type ClockMove = z.infer<typeof ClockMove>
export type Clock = z.infer<typeof Clock>
