import { declareEvents } from '../../book/events'

export const { EVENTS, recordEvent, recordEventFrom } = declareEvents([
  'campaign.created',
  'campaign.updated',
  'campaign.deleted',
  'campaign.tested',
  'campaign.scheduled',
  'campaign.unscheduled',
  'campaign.started',
  'campaign.sent',
  'campaign.failed',
  'campaign.cancelled',
])
