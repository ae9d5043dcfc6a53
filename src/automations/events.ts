import { declareEvents } from '../book/events'

export const { EVENTS, recordEvent, recordEventFrom } = declareEvents([
  'automation.created',
  'automation.updated',
  'automation.deleted',
  'automation.stopped',
  'automation.enrolled',
  'automation.unenrolled',
  'automation.interactions_logged',
  'automation.clock_moved',
])
