import { declareEvents } from '../../book/events'

export const { EVENTS, recordEventFrom } = declareEvents(['interaction.created'])
