import { declareEvents } from '../../book/events'

export const { EVENTS, recordEvent } = declareEvents(['contact.merged'])
