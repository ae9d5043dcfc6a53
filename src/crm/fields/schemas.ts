import { z } from '@hono/zod-openapi'
import { FIELD_TYPES } from '../../book/definitions'
import { MAX_NAME_LENGTH, MAX_STAGES } from '../../platform/limits'
import { Id, ignored, Name, Time } from '../../platform/schemas'
import { RESERVED_KEYS } from './built-in'
import { MAX_OPTIONS } from './limits'

const Key = z
  .string()
  .max(MAX_NAME_LENGTH)
  .regex(
    /^[\p{L}\p{N}_]([\p{L}\p{M}\p{N}_ -]*[\p{L}\p{M}\p{N}_])?$/u,
    'Use letters, digits and _, with spaces or - between them',
  )
  .refine((key) => !RESERVED_KEYS.includes(key), 'Tagbook uses this name itself. Choose another')
  .openapi({ type: 'string', maxLength: MAX_NAME_LENGTH, description: 'Its key in `custom_fields`.', example: 'plan' })

const EDITABLE = z.object({
  label: Name.openapi({ example: 'Plan' }),
  options: z
    .array(Name)
    .max(MAX_OPTIONS)
    .refine((options) => new Set(options).size === options.length, 'An option is there twice')
    .openapi({ description: 'For `select` and `multi_select`.', example: ['free', 'pro'] }),
  order: z.int().openapi({ description: 'Lower comes first. By default it is last.' }),
  show_in_table: z.boolean().openapi({ description: 'Whether the console has a column for it. By default it has.' }),
})

const Type = z.enum(FIELD_TYPES)

export const NewField = z.strictObject({ key: Key, type: Type, ...EDITABLE.partial().shape }).openapi('NewField')

export const FieldUpdate = z
  .strictObject({
    ...EDITABLE.partial().shape,
    key: Key.optional().openapi({ description: 'Cannot change.' }),
    type: Type.optional().openapi({ description: 'Cannot change.' }),
    ...ignored('id', 'created_at', 'updated_at'),
  })
  .openapi('FieldUpdate')

export const Field = z
  .object({ id: Id, key: z.string(), type: Type, ...EDITABLE.shape, created_at: Time, updated_at: Time })
  .openapi('Field')

export const Stages = z
  .object({
    stages: z
      .array(z.string())
      .openapi({ description: 'New contacts start in the first.', example: ['Lead', 'Customer'] }),
  })
  .openapi('Stages')

export const StagesUpdate = z
  .strictObject({
    stages: z
      .array(z.union([Name, z.strictObject({ name: Name, renamed_from: Name })]))
      .min(1)
      .max(MAX_STAGES),
  })
  .openapi('StagesUpdate')

export type NewField = z.infer<typeof NewField>
export type FieldUpdate = z.infer<typeof FieldUpdate>
export type Stages = z.infer<typeof Stages>
export type StagesUpdate = z.infer<typeof StagesUpdate>
