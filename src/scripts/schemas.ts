import { z } from '@hono/zod-openapi'
import { CronText } from '../platform/cron-times'
import { Id, ignored, Name, Time, text } from '../platform/schemas'
import { MAX_CODE_LENGTH } from './limits'

export const Code = text(MAX_CODE_LENGTH)
  .refine((code) => code.trim() !== '', 'Cannot be blank')
  .openapi({
    description: 'JavaScript: the body of an async function that gets `ctx`.',
    example: 'ctx.log(await ctx.contacts.count())',
  })

const IsEnabled = z.boolean().openapi({ description: 'Whether it runs by its `cron`. It can always be run by hand.' })

export const NewScript = z
  .strictObject({ name: Name, code: Code, cron: CronText.nullish(), is_enabled: IsEnabled.optional() })
  .openapi('NewScript')

export const ScriptUpdate = z
  .strictObject({ ...NewScript.partial().shape, ...ignored('id', 'next_run_at', 'created_at', 'updated_at') })
  .openapi('ScriptUpdate')

export const Script = z
  .object({
    id: Id,
    name: z.string(),
    code: z.string(),
    cron: z.string().nullable(),
    is_enabled: IsEnabled,
    next_run_at: Time.nullable(),
    created_at: Time,
    updated_at: Time,
  })
  .openapi('Script')

export type NewScript = z.infer<typeof NewScript>
export type ScriptUpdate = z.infer<typeof ScriptUpdate>
export type Script = z.infer<typeof Script>
