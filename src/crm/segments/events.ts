import { declareEvents } from '../../book/events'

export const { EVENTS, recordEvent } = declareEvents(['segment.created', 'segment.updated', 'segment.deleted'])
