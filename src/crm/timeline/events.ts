import { declareEvents } from '../../book/events'

export const { EVENTS, recordEvent, recordEventFrom } = declareEvents([
  'interaction.created',
  'interaction.updated',
  'interaction.deleted',
])
