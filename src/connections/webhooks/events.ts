import { declareEvents } from '../../book/events'

export const { EVENTS, recordEvent, recordEventFrom } = declareEvents([
  'webhook.created',
  'webhook.updated',
  'webhook.deleted',
  'webhook.retried',
])
