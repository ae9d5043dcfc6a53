import { declareEvents } from '../../book/events'

export const { EVENTS, recordEvent } = declareEvents(['view.created', 'view.updated', 'view.deleted'])
