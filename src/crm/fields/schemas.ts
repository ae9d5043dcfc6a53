import { z } from '@hono/zod-openapi'
import { FIELD_TYPES } from '../../book/definitions'
import { MAX_NAME_LENGTH, MAX_STAGES } from '../../platform/limits'
import { Id, ignored, Name, Time } from '../../platform/schemas'
import { TagIds } from '../tags/schemas'
import { RESERVED_KEYS } from './built-in'
import { MAX_OPTIONS } from './limits'

export const Key = z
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
  tag_ids: TagIds.openapi({
    description:
      'The console offers the field only for contacts with one of these tags. With none, it is for everyone. Values are stored and read either way.',
  }),
})

const Type = z.enum(FIELD_TYPES)

const Renamed = z.strictObject({ name: Name, renamed_from: Name })

export const optionName = (option: string | { name: string }): string =>
  typeof option === 'string' ? option : option.name

const Conversion = z
  .object({
    convert: z.boolean().openapi({
      description: 'Converts the stored values as an import would. Those that it cannot convert are kept.',
    }),
    date_order: z.enum(['dmy', 'mdy']).openapi({ description: 'For `convert`, where the values do not show it.' }),
    decimal_mark: z.enum(['.', ',']).openapi({ description: 'For `convert`, where the values do not show it.' }),
  })
  .partial()

const Fit = z.object({
  unfit_values: z.int().openapi({ description: "How many contacts now have a value that is not of the field's type." }),
  converted_values: z.int().openapi({ description: 'How many values this call has converted.' }),
  dropped_options: z
    .array(z.object({ name: z.string(), contact_count: z.int() }))
    .openapi({ description: 'The options that this call has left out, and that contacts still have.' }),
  ambiguity: z.string().nullable().openapi({
    description:
      'Why values that can be read in two ways were kept. Convert again with `date_order` or `decimal_mark`.',
  }),
})

export const NewField = z.strictObject({ key: Key, type: Type, ...EDITABLE.partial().shape, ...Conversion.shape })

/** What a caller sends, who may leave the key to be made. */
export const FieldDraft = z
  .strictObject({
    ...NewField.shape,
    key: Key.optional().openapi({ description: 'Its key in `custom_fields`. Without one, it is made from the label.' }),
  })
  .openapi('NewField')

export const FieldUpdate = z
  .strictObject({
    ...EDITABLE.partial().shape,
    options: z
      .array(z.union([Name, Renamed]))
      .max(MAX_OPTIONS)
      .refine((options) => new Set(options.map(optionName)).size === options.length, 'An option is there twice')
      .optional()
      .openapi({
        description: 'One with `renamed_from` keeps its contacts, and its place in segments and campaigns.',
        example: ['free', { name: 'premium', renamed_from: 'pro' }],
      }),
    ...Conversion.shape,
    key: Key.optional().openapi({ description: 'Cannot change.' }),
    type: Type.optional().openapi({ description: 'Cannot change.' }),
    ...ignored('id', 'is_shared', 'created_at', 'updated_at', ...Fit.keyof().options),
  })
  .openapi('FieldUpdate')

export const Field = z
  .object({
    id: Id,
    key: z.string(),
    type: Type,
    ...EDITABLE.shape,
    is_shared: z.boolean().openapi({
      description: 'The operator has defined it for every workspace. Only its `order` can be changed here.',
    }),
    created_at: Time,
    updated_at: Time,
  })
  .openapi('Field')

export const SavedField = z.object({ ...Field.shape, ...Fit.shape }).openapi('SavedField')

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
      .array(z.union([Name, Renamed]))
      .min(1)
      .max(MAX_STAGES),
  })
  .openapi('StagesUpdate')

export type Conversion = z.infer<typeof Conversion>
export type Fit = z.infer<typeof Fit>
export type SavedField = z.infer<typeof SavedField>
export type NewField = z.infer<typeof NewField>
export type FieldDraft = z.infer<typeof FieldDraft>
export type FieldUpdate = z.infer<typeof FieldUpdate>
export type Stages = z.infer<typeof Stages>
export type StagesUpdate = z.infer<typeof StagesUpdate>
