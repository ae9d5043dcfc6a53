import { declareEvents } from '../book/events'

export const { EVENTS, recordEvent } = declareEvents([
  'script.created',
  'script.updated',
  'script.deleted',
  'script.started',
  'script.completed',
  'script.failed',
])
