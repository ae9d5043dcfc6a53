import { z } from '@hono/zod-openapi'
import { PageQuery } from '../../platform/pages'
import { Id, ignored, Time, text } from '../../platform/schemas'
import { MAX_EVENT_TYPES, MAX_URL_LENGTH } from './limits'

// The service checks them against the features' own.
const EventTypes = z
  .array(z.string())
  .min(1)
  .max(MAX_EVENT_TYPES)
  .openapi({
    description: 'Types of the audit log, families such as `contact.*`, or `*`.',
    example: ['contact.created'],
  })

const Url = text(MAX_URL_LENGTH).openapi({
  description: 'HTTPS, on a public host.',
  example: 'https://example.com/hooks/tagbook',
})

const IsEnabled = z.boolean().openapi({ description: 'While it is false, events wait.' })

export const NewWebhook = z
  .strictObject({ url: Url, event_types: EventTypes, is_enabled: IsEnabled.default(true) })
  .openapi('NewWebhook')

export const WebhookUpdate = z
  .strictObject({
    url: Url.optional(),
    event_types: EventTypes.optional(),
    is_enabled: IsEnabled.optional(),
    ...ignored('id', 'failures', 'created_at'),
  })
  .openapi('WebhookUpdate')

export const Webhook = z
  .object({
    id: Id,
    url: z.string(),
    event_types: z.array(z.string()),
    is_enabled: IsEnabled,
    failures: z.int().openapi({ description: 'Attempts in a row that have found it down.' }),
    created_at: Time,
  })
  .openapi('Webhook')

export const CreatedWebhook = z
  .object({
    ...Webhook.shape,
    secret: z.string().openapi({ description: 'To check signatures with. It is shown this once.' }),
  })
  .openapi('CreatedWebhook')

const Status = z.enum(['pending', 'delivered', 'failed'])

export const Delivery = z
  .object({
    id: Id,
    event_id: Id,
    event_type: z.string(),
    status: Status,
    attempts: z.int(),
    last_attempt_at: Time.nullable(),
    next_attempt_at: Time.nullable(),
    response_status: z.int().nullable(),
    failure: z.string().nullable(),
  })
  .openapi('Delivery')

export const DeliveryQuery = PageQuery.extend({ status: Status.optional() })

export const DeliveryParams = z.object({ id: Id, deliveryId: Id })

export type NewWebhook = z.infer<typeof NewWebhook>
export type WebhookUpdate = z.infer<typeof WebhookUpdate>
export type Webhook = z.infer<typeof Webhook>
export type CreatedWebhook = z.infer<typeof CreatedWebhook>
export type Delivery = z.infer<typeof Delivery>
export type DeliveryQuery = z.infer<typeof DeliveryQuery>
