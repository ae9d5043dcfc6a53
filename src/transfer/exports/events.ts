import { declareEvents } from '../../book/events'

export const { EVENTS, recordEvent, recordEventFrom } = declareEvents([
  'export.created',
  'export.completed',
  'export.failed',
  'export.cancelled',
  'export.deleted',
])
