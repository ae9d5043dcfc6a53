import { z } from '@hono/zod-openapi'
import { Id, Time } from '../../platform/schemas'
import { CategoryKey } from '../consent/schemas'
import { WORDING } from '../templates/schemas'

export const MessageStatus = z
  .enum([
    'pending',
    'sending',
    'sent',
    'delivered',
    'opened',
    'clicked',
    'bounced',
    'complained',
    'failed',
    'skipped',
    'cancelled',
    'unknown',
  ])
  .openapi({ description: '`unknown` may have been sent, and is not sent again.' })

const When = Time.nullable()

export const Message = z
  .object({
    id: Id,
    contact_id: Id,
    campaign_id: Id.nullable(),
    automation_id: Id.nullable(),
    step_id: z.string().nullable().openapi({ description: 'The step of that automation.' }),
    email: z.string(),
    status: MessageStatus,
    failure: z.string().nullable().openapi({ description: 'Why it failed, was skipped or is unknown.' }),
    sent_at: When,
    delivered_at: When,
    opened_at: When,
    clicked_at: When,
    bounced_at: When,
    complained_at: When,
    unsubscribed_at: When,
  })
  .openapi('Message')

export const NewMessage = z
  .strictObject({
    ...WORDING.shape,
    category: CategoryKey.nullish().openapi({ description: 'Sends it only to a contact that is subscribed to this.' }),
  })
  .openapi('NewMessage')

export type Message = z.infer<typeof Message>
export type NewMessage = z.infer<typeof NewMessage>
