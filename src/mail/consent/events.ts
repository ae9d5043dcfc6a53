import { declareEvents } from '../../book/events'

export const { EVENTS, recordEvent } = declareEvents(['category.created', 'category.updated', 'category.deleted'])
