import { z } from '@hono/zod-openapi'
import { Actor } from '../../book/actor'
import { INTERACTION_TYPES } from '../../book/tables'
import { PageQuery } from '../../platform/pages'
import { DAY_MS, Email, Id, IdParams, ignored, Time, text } from '../../platform/schemas'
import { fitsBytes } from '../../platform/text/bytes'
import { CustomFields } from '../contacts/custom-fields'
import { MAX_NOTES_LENGTH } from '../limits'
import { MAX_DETAILS_BYTES } from './limits'

const Type = z.enum(INTERACTION_TYPES)

export const NewInteraction = z
  .strictObject({
    contact_id: Id.optional(),
    email: Email.optional().openapi({ description: 'In place of `contact_id`.' }),
    type: Type.exclude(['stage_change', 'merge']),
    summary: text(MAX_NOTES_LENGTH).nullish().openapi({ example: 'Talked about the spring fair' }),
    details: CustomFields.refine(
      (details) => fitsBytes(JSON.stringify(details), MAX_DETAILS_BYTES),
      `Can be ${MAX_DETAILS_BYTES} bytes of JSON`,
    )
      .optional()
      .openapi({ type: 'object', description: 'Any JSON values.', example: { minutes: 20 } }),
    occurred_at: z.iso
      .datetime({ offset: true })
      .refine((time) => !(Date.parse(time) > Date.now() + DAY_MS), 'Cannot lie more than a day ahead')
      .optional()
      .openapi({ description: 'By default, now.' }),
  })
  .refine(({ contact_id, email }) => !contact_id !== !email, {
    path: ['contact_id'],
    message: 'Give contact_id or email',
  })
  .openapi('NewInteraction')

const { type, summary, details, occurred_at } = NewInteraction.shape

export const InteractionUpdate = z
  .strictObject({
    type: type.optional(),
    summary,
    details: details.openapi({ description: 'Replaces the details.' }),
    occurred_at: occurred_at.openapi({ description: 'When it happened.' }),
    ...ignored('id', 'contact_id', 'actor', 'created_at'),
  })
  .openapi('InteractionUpdate')

export const InteractionParams = IdParams.extend({ interactionId: Id })

export const Interaction = z
  .object({
    id: Id,
    contact_id: Id,
    type: Type,
    summary: z.string().nullable(),
    details: z.record(z.string(), z.unknown()).openapi({
      description:
        'For a stage change: `from`, `to` and `reason`. For a merge: `source_id`, `source_created_at` and `lost_values`.',
    }),
    actor: Actor,
    occurred_at: Time,
    created_at: Time,
  })
  .openapi('Interaction')

export const TimelineQuery = PageQuery.extend({
  type: z
    .union([z.string(), z.array(z.string())])
    .transform((given) => [given].flat().flatMap((list) => list.split(',')))
    .pipe(z.array(Type))
    .optional()
    .openapi({
      type: 'array',
      items: { type: 'string', enum: [...INTERACTION_TYPES] },
      description: 'Only these types.',
    }),
})

export type NewInteraction = z.infer<typeof NewInteraction>
export type Interaction = z.infer<typeof Interaction>
export type TimelineQuery = z.infer<typeof TimelineQuery>

export type InteractionUpdate = z.infer<typeof InteractionUpdate>
