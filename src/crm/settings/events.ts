import { declareEvents } from '../../book/events'

export const { EVENTS, recordEvent } = declareEvents(['settings.updated'])
