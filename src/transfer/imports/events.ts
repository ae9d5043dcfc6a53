import { declareEvents } from '../../book/events'

export const { EVENTS, recordEvent, recordEventFrom } = declareEvents([
  'import.created',
  'import.started',
  'import.completed',
  'import.failed',
  'import.cancelled',
  'import.deleted',
])
