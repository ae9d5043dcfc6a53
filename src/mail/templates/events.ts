import { declareEvents } from '../../book/events'

export const { EVENTS, recordEvent } = declareEvents(['template.created', 'template.updated', 'template.deleted'])
