import { z } from '@hono/zod-openapi'
import { Field, FieldDraft, NewField } from '../../crm/fields/schemas'
import { Id, ignored } from '../../platform/schemas'
import { LISTED_WITHHOLDERS, MAX_SHARED_FIELDS } from './limits'

const { type, label, options, show_in_table } = NewField.shape

export const NewSharedField = z.strictObject({
  key: FieldDraft.shape.key,
  type,
  label,
  options,
  show_in_table,
  ...ignored('withheld_count', 'withheld_from'),
})

export const SharedFieldsUpdate = z
  .strictObject({ fields: z.array(NewSharedField).max(MAX_SHARED_FIELDS), ...ignored('pending_workspaces') })
  .openapi('SharedFieldsUpdate')

const SharedFieldState = z.object({
  ...Field.pick({ key: true, label: true, type: true, options: true, show_in_table: true }).shape,
  withheld_count: z.int().openapi({
    description: 'How many workspaces do not have it, because they use its key for something else or have no room.',
  }),
  withheld_from: z.array(Id).openapi({ description: `The ids of the first ${LISTED_WITHHOLDERS} of those.` }),
})

export const SharedFieldList = z
  .object({
    fields: z.array(SharedFieldState),
    pending_workspaces: z.int().openapi({
      description:
        'How many workspaces the last change has not reached. The cron trigger goes on, and so does the same PUT.',
    }),
  })
  .openapi('SharedFields')

export type NewSharedField = z.infer<typeof NewSharedField>
export type SharedFieldList = z.infer<typeof SharedFieldList>
