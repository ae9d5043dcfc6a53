import { declareEvents } from '../../book/events'

export const { EVENTS, recordEvent } = declareEvents([
  'field.created',
  'field.updated',
  'field.deleted',
  'stages.updated',
])
