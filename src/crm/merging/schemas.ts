import { z } from '@hono/zod-openapi'
import { Id } from '../../platform/schemas'
import { Contact } from '../contacts/schemas'
import { MAX_MERGE_SOURCES } from './limits'

export const ContactMerge = z
  .strictObject({
    source_ids: z
      .array(Id)
      .min(1, 'Give the id of a contact to merge into this one')
      .max(MAX_MERGE_SOURCES, `Give at most ${MAX_MERGE_SOURCES} ids a call`)
      .openapi({
        description: 'The contacts that go into this one. Of two values for an empty field, the earlier wins.',
      }),
    dry_run: z.boolean().default(false).openapi({ description: 'Shows the result, and changes nothing.' }),
  })
  .openapi('ContactMerge')

const LostValue = z.object({
  contact_id: Id,
  field: z.string().openapi({ description: 'A built-in field, or `custom_fields.KEY`.', example: 'phone' }),
  value: z.unknown(),
})

export const MergedContact = z
  .object({
    ...Contact.shape,
    lost_values: z
      .array(LostValue)
      .optional()
      .openapi({ description: 'Only in a dry run: the values that would go on the timeline.' }),
  })
  .openapi('MergedContact')

export type ContactMerge = z.infer<typeof ContactMerge>
export type LostValue = z.infer<typeof LostValue>
export type MergedContact = z.infer<typeof MergedContact>
